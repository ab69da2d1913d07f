"""What the product adds to a simulation: whole commands, side by side, in CPU seconds.

Run from the project's root: python -m benchmarks.run_overhead [REPEATS]
"""

import json
import resource
import statistics
import subprocess
import sys
import tempfile
import time

from setpc_sumo import sumo_command

COMMAND = [sys.executable, "-m", "setpc_sumo"]


def timed(command: list[str]) -> tuple[float, str]:
    def used() -> float:
        usage = resource.getrusage(resource.RUSAGE_CHILDREN)
        return usage.ru_utime + usage.ru_stime

    before = used()
    output = subprocess.run(command, check=True, capture_output=True, text=True).stdout
    return used() - before, output


def main(repeats: int) -> None:
    for name in ("merge", "corridor"):
        seconds: dict[str, list[float]] = {}
        for _ in range(repeats):
            seconds.setdefault("sumo", []).append(timed(sumo_command(name, seed=11))[0])
            for controller in ("none", "alinea", "setpc"):
                with tempfile.TemporaryDirectory() as out:
                    arguments = [f"--controller={controller}", "--seed=11", "--no-figures", "--json"]
                    cpu_s, output = timed([*COMMAND, "run", name, *arguments, "--out", out])
                seconds.setdefault(controller, []).append(cpu_s)
        best = {key: min(values) for key, values in seconds.items()}
        print(f"{name}: " + ", ".join(f"{key} {value:.1f} s" for key, value in best.items()))
        print(
            f"  setpc / alinea {best['setpc'] / best['alinea']:.2f}; "
            f"none / sumo {best['none'] / best['sumo']:.2f}"
        )
        print(f"  median Set-PC decision {1000 * json.loads(output)['solve_time_median_s']:.1f} ms")

    def help_s() -> float:
        started = time.perf_counter()
        timed([*COMMAND, "--help"])
        return time.perf_counter() - started

    print(f"--help: {statistics.median(help_s() for _ in range(7)):.2f} s")


if __name__ == "__main__":
    main(int(sys.argv[1]) if sys.argv[1:] else 3)
