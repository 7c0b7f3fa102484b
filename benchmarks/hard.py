"""On the chains with many valleys: do the seeds agree, and what does pymoo add?

    python benchmarks/hard.py [SPEC ...] [--seeds 10] [--plain]

With --plain, each seed is also searched with no generations of pymoo and no substitutes, and with
as many more random starts as take the time of those generations.
"""

import argparse
import os
import time
from dataclasses import replace
from pathlib import Path
from unittest.mock import patch

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

import numpy as np

import synth
from synth.search.effort import extra_restarts_for

CASES = sorted(Path(__file__).with_name("hard").glob("*.toml"))
AGREES = 1.02
MORE_STARTS = 1.5
"""Takes about as long as the generations do. The table shows both times."""


def plain_restarts(*args):
    extra = extra_restarts_for(*args)
    starts, samples, survivors = (
        round(MORE_STARTS * n) for n in (extra.plan.starts, extra.plan.samples, extra.survivors)
    )
    return replace(
        extra, generations=0, sweeps=0, survivors=survivors, plan=replace(extra.plan, starts=starts, samples=samples)
    )


def search(spec, seed, extra):
    began = time.process_time()
    with patch("synth.search.procedure.extra_restarts_for", extra):
        row = synth.rank(spec, seed=seed).best
    return row.best_utilisation, row.restarts_agreed / row.restarts, time.process_time() - began


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("specs", nargs="*", type=Path, default=CASES)
    parser.add_argument("--seeds", type=int, default=10)
    parser.add_argument("--plain", action="store_true")
    options = parser.parse_args()
    ways = {"pymoo": extra_restarts_for} | ({"plain": plain_restarts} if options.plain else {})
    print("| Spec | Search | Best seen | Seeds within 2 % | Worst over best | Restarts that agree | Mean time, s |")
    print("|---|---|---|---|---|---|---|")
    for path in options.specs:
        spec = synth.load(path)
        runs = np.array([[search(spec, seed, extra) for extra in ways.values()] for seed in range(options.seeds)])
        best = runs[..., 0].min()
        for name, (utilisations, agreeing, seconds) in zip(ways, runs.transpose(1, 2, 0), strict=True):
            print(
                f"| {path.stem} | {name} | {best:.4g} | {(utilisations <= AGREES * best).sum()} of {len(utilisations)} "
                f"| {utilisations.max() / best:.2f} | {100 * agreeing.mean():.0f} % | {seconds.mean():.1f} |",
                flush=True,
            )


if __name__ == "__main__":
    main()
