"""Whether metering cost more than it saved. One run can only guess that, and a run without control knows."""

from collections.abc import Iterator, Mapping
from typing import Any

from setpc_sumo.report.names import case_in_sentence, joined, name_in_sentence
from setpc_sumo.stored.comparison import Row, of_case

_HARM = "Metering seems to have cost more than it saved"
_NOTICEABLE_SHARE = 0.01  # of the time spent without control


def with_harm_decided(record: Mapping[str, Any]) -> list[str]:
    """Return a comparison's warnings, with one for each case in which metering did harm.

    They take the place of the runs' own guesses, which earlier comparisons stored among their warnings.
    """
    warnings = [text for text in record["warnings"] if _HARM not in text]
    for case in record["cases"]:
        where = f" ({case_in_sentence(case)})" if len(record["cases"]) > 1 else ""
        warnings += [f"{_HARM}{where}: {evidence}" for evidence in _evidence(record, case)]
    return warnings


def _evidence(record: Mapping[str, Any], case: Row) -> Iterator[str]:
    suspects = dict.fromkeys(
        run["controller"]
        for run in of_case(record["runs"], case)
        if run["summary"] and run["summary"].get("metering_seems_harmful")
    )
    means = of_case(record["means"], case)
    uncontrolled = next((row for row in means if record["kinds"][row["controller"]] == "none"), None)
    if uncontrolled is None:
        if suspects:
            yield (
                f"under {joined(map(name_in_sentence, suspects))}, drivers waited at the meters while the "
                "freeway beyond had room. Add the controller 'none' to find out."
            )
        return
    losses = []
    for row in means:
        extra_veh_h = row["delay_veh_h"] - uncontrolled["delay_veh_h"]
        noticeable = extra_veh_h > _NOTICEABLE_SHARE * uncontrolled["total_time_spent_veh_h"]
        if round(extra_veh_h, 1) > 0 and (noticeable or row["controller"] in suspects):
            losses.append(f"{name_in_sentence(row['controller'])} (+{extra_veh_h:,.1f} veh·h)")
    if losses:
        yield f"{joined(losses)} had more delay than no control."
