"""On the chains with many local minima: do the seeds agree, and what does each part of the search add?

    python benchmarks/hard.py [SPEC ...] [--seeds 10] [--searches default plain ga niching cmaes]

Besides the default search there are these:

plain    The restarts alone, with no generations of pymoo and no substitutes.
ga       The restarts and pymoo's genetic algorithm, with no substitutes.
niching  The same with pymoo's NicheGA, for twice the generations.
cmaes    pymoo's CMA-ES alone, restarted with doubling populations (IPOP) for ten seconds, and then the polish.
"""

import argparse
import os
import time
import warnings
from contextlib import ExitStack
from dataclasses import replace
from functools import partial
from pathlib import Path
from unittest.mock import patch

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

import numpy as np
from pymoo.algorithms.soo.nonconvex.cmaes import CMAES
from pymoo.algorithms.soo.nonconvex.ga_niching import NicheGA
from pymoo.optimize import minimize

import synth
from synth.search.effort import RESTARTS, extra_restarts_for

CASES = sorted(Path(__file__).with_name("hard").glob("*.toml"))
AGREES = 1.02
NICHE = 0.3
"""A niche has this radius, in variables that each run from 0 to 1."""
CMAES_SECONDS, CMAES_POPULATION, CMAES_STEP = 10, 50, 0.3


def default_search(spec, seed, niching=False, **changes):
    def extra_restarts(*args):
        return replace(extra_restarts_for(*args), **changes)

    with ExitStack() as patches:
        patches.enter_context(patch("synth.search.procedure.extra_restarts_for", extra_restarts))
        if niching:
            patches.enter_context(patch("synth.search.evolution.GA", partial(NicheGA, norm_niche_size=NICHE)))
        return synth.rank(spec, seed=seed).best


def restarted_cmaes(spec, seed):
    """This is `--algorithm cmaes`, but each of its restarts has twice the population of the one before."""
    random, sizes = np.random.default_rng(seed), (CMAES_POPULATION * 2**restart for restart in range(RESTARTS))

    def evolved(algorithm, run, job, nodes, restart):
        problem = synth.problem(spec, spec.search.chains[0])
        # CMA-ES ranks all designs that break a limit alike, so it starts from the best of a sample.
        sample = random.uniform(problem.xl, problem.xu, (2000, problem.n_var))
        errors, excess = problem.evaluate(sample)
        start = sample[np.lexsort((errors[:, 0], np.maximum(excess, 0).sum(axis=1)))[0]]
        solver = CMAES(x0=start, sigma=CMAES_STEP, pop_size=next(sizes))
        with warnings.catch_warnings(action="ignore"):
            outcome = minimize(problem, solver, ("time", CMAES_SECONDS / RESTARTS), seed=int(random.integers(1, 2**31)))
        return outcome.algorithm.opt.get("X")

    with patch("synth.search.algorithms._evolved", evolved):
        return synth.rank(spec, seed=seed, algorithm="cmaes").best


SEARCHES = {
    "default": default_search,
    "plain": partial(default_search, generations=0, sweeps=0),
    "ga": partial(default_search, sweeps=0),
    "niching": partial(default_search, niching=True, generations=4, sweeps=0),
    "cmaes": restarted_cmaes,
}


def timed(search, spec, seed):
    began = time.process_time()
    return SEARCHES[search](spec, seed).best_utilisation or np.inf, time.process_time() - began


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("specs", nargs="*", type=Path, default=CASES)
    parser.add_argument("--seeds", type=int, default=10)
    parser.add_argument("--searches", nargs="+", choices=SEARCHES, default=["default"])
    options = parser.parse_args()
    print("| Spec | Search | Its best | Seeds within 2 % of the best seen | Worst over best seen | Mean time, s |")
    print("|---|---|---|---|---|---|")
    for path in options.specs:
        spec = synth.load(path)
        runs = np.array([[timed(search, spec, seed) for search in options.searches] for seed in range(options.seeds)])
        best = runs[..., 0].min()
        for search, (utilisations, seconds) in zip(options.searches, runs.transpose(1, 2, 0), strict=True):
            agreeing = f"{(utilisations <= AGREES * best).sum()} of {len(utilisations)}"
            print(
                f"| {path.stem} | {search} | {utilisations.min():.4g} | {agreeing} "
                f"| {utilisations.max() / best:.2f} | {seconds.mean():.1f} |",
                flush=True,
            )


if __name__ == "__main__":
    main()
