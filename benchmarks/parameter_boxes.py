"""The real-time parameter box against the exact one, on seeded small problems with uncertain counts.

Run from the project's root: python -m benchmarks.parameter_boxes [PROBLEMS]
"""

import sys

import numpy as np

from setpc_sumo.estimation.sets.exact import ExactTightener
from setpc_sumo.estimation.sets.parameters import tighten_realtime
from tests.support.windows import small_window

TIME_LIMIT_S = 10.0
TOLERANCE = 1e-5  # of a parameter's value: the solvers' gap and safety margin lie well inside it


def main(problems: int) -> int:
    scip, gurobi = ExactTightener("scip", TIME_LIMIT_S), ExactTightener("gurobi", TIME_LIMIT_S)
    outside, apart, kept, truthful = [], [], [], 0
    for seed in range(problems):
        truth, box, window = small_window(seed)
        realtime, exact, second = (tighten(box, window) for tighten in (tighten_realtime, scip, gurobi))
        truthful += all(found.holds(truth, 0).all() for found in (realtime, exact, second))
        outside.append((np.maximum(realtime.lower - exact.lower, exact.upper - realtime.upper) / truth).max())
        apart.append((np.abs([exact.lower - second.lower, exact.upper - second.upper]) / truth).max())
        kept.append([(found.width / box.width).mean() for found in (realtime, exact)])
    contained, agreed = (int((np.array(errors) <= TOLERANCE).sum()) for errors in (outside, apart))
    print(f"All three boxes hold the truth: {truthful} of {problems}")
    print(f"The real-time box contains the exact one: {contained} of {problems} (worst {max(outside):.1e})")
    print(f"SCIP and Gurobi agree: {agreed} of {problems} (worst {max(apart):.1e})")
    print("Mean share of the widths kept: real time {:.1%}, exact {:.1%}".format(*np.mean(kept, axis=0)))
    print(
        f"Timed out: SCIP {scip.unfinished} of {scip.solves}, Gurobi {gurobi.unfinished} of {gurobi.solves}"
    )
    return int(min(truthful, contained) < problems)


if __name__ == "__main__":
    sys.exit(main(int(sys.argv[1]) if len(sys.argv) > 1 else 50))
