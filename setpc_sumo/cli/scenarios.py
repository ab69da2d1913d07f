"""setpc-sumo scenarios"""

from setpc_sumo.cli import common


def scenarios(as_json: common.JsonOption = False) -> None:
    """List the bundled scenarios and the controllers."""
    from setpc_sumo.controllers.registry import controller_names
    from setpc_sumo.scenario.bundled import bundled_scenarios
    from setpc_sumo.scenario.loading import read_scenario

    rows = []
    for name, path in bundled_scenarios().items():
        spec = read_scenario(path).spec
        rows.append(
            {
                "name": name,
                "plant": "sumo" if spec.sumo else "ctm",
                "cells": len(spec.cells),
                "on_ramps": len(spec.on_ramps),
                "off_ramps": len(spec.off_ramps),
                "description": spec.description,
                "path": path,
            }
        )
    if as_json:
        common.print_json({"scenarios": rows, "controllers": controller_names()})
        return
    layout = "{name:<15}{plant:<7}{cells:>5}{on_ramps:>10}  {description}"
    print(layout.format(name="Scenario", plant="Plant", cells="Cells", on_ramps="On-ramps", description=""))
    for row in rows:
        print(layout.format(**row))
    print(f"\nControllers: {', '.join(controller_names())}")
