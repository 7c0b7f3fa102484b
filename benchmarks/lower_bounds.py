"""Times the proofs of lower bounds on one core, beside the ranking of the same spec.

python benchmarks/lower_bounds.py [two-stage] [all] [one-sided]
"""

import os
import sys
import time
from pathlib import Path

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

import numpy as np
from process import in_fresh_process, peak_megabytes

import synth
from synth.search.lower_bound.branch_and_bound import lower_bound

DATA = Path(__file__).parents[1] / "tests" / "data"
SECONDS = 60
CASES = {
    "two-stage": ("comparator.toml", None, lambda row: row.rank == 1 or len(row.stages) == 2),
    "all": ("comparator.toml", None, lambda row: True),
    "one-sided": ("one-sided.toml", "*+*", lambda row: True),
}


def measured(case):
    file, chains, wanted = CASES[case]
    spec, rank = synth.load(DATA / file), synth.rank
    began = time.process_time()
    rows = list(filter(wanted, rank(spec, chains)))
    ranked = time.process_time()
    bounds = [lower_bound(spec, row.design.mechanisms, row.best_utilisation, np.empty(0), SECONDS) for row in rows]
    proofs, boxes = time.process_time() - ranked, [bound.boxes for bound in bounds]
    return (
        f"{case}: {sum(bound.finished for bound in bounds)} of {len(rows)} chains proved in {proofs:.1f} s, "
        f"{proofs / (ranked - began):.1f} times the ranking; median {np.median(boxes):,.0f} boxes, "
        f"at most {max(boxes):,}; {sum(bool(bound.better) for bound in bounds)} bettered; {peak_megabytes():.0f} MB"
    )


if __name__ == "__main__":
    for name in sys.argv[1:] or CASES:
        print(in_fresh_process(measured, name), flush=True)
