"""Peak memory of a simulated day on the merge's road under Set-PC, against a tenth of it.

Run from the project's root: python -m benchmarks.day_memory
"""

import os
import subprocess
import sys
import tempfile
from pathlib import Path

DAY_S = 86_400
ROUTES = f"""<routes>
    <flow id="main" from="upstream" to="downstream" end="{DAY_S}" period="exp(0.55)"
          departLane="free" departSpeed="avg"/>
    <flow id="ramp" from="storage" to="downstream" end="{DAY_S}" period="exp(0.12)" departSpeed="avg"/>
</routes>"""


def peak_mb(end_s: int) -> float:
    with tempfile.TemporaryDirectory() as folder:
        routes = Path(folder) / "day.rou.xml"
        routes.write_text(ROUTES)
        command = [sys.executable, "-m", "setpc_sumo", "run", "merge", "--end", str(end_s), "--out", folder]
        process = subprocess.Popen([*command, "--", "-r", str(routes)], stdout=subprocess.DEVNULL)
        _, status, usage = os.wait4(process.pid, 0)
        if status:
            raise SystemExit("The run failed.")
    return usage.ru_maxrss / 1024


if __name__ == "__main__":
    tenth, day = peak_mb(DAY_S // 10), peak_mb(DAY_S)
    print(f"A tenth of a day {tenth:.0f} MB, a day {day:.0f} MB: {day / tenth - 1:+.0%}")
