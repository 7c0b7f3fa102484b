"""Times the ranking in theory, as built and in service, and the forces' Monte Carlo beside plain NumPy.

    python benchmarks/production.py [ranking] [service] [forces]

Each measurement has a fresh process, so that its peak memory is its own and no cache is warm. Imports are not timed.
"""

import argparse
import importlib
import os
import time
from pathlib import Path

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

import numpy as np
from process import in_fresh_process, peak_megabytes

import synth

DATA = Path(__file__).parents[1] / "tests" / "data"
SAMPLES, POSITIONS = 100_000, 100


def ranked(spec):
    ranking = synth.rank(spec)
    best = ranking.best
    return f"{best.chain} of {len(ranking)} chains, {best.built_utilisation or best.utilisation:.3g}"


def synth_forces(design):
    found = synth.forces(design, "monte-carlo", positions=POSITIONS, samples=SAMPLES)
    return f"std {found.joints[0].std[0]:.4f} N"


def numpy_forces(design):
    """The one force that this case has, from a formula for it alone, with all units in one array."""
    (stage,), spec, random = design.stages, design.spec, np.random.default_rng(0)
    sigma = spec.production.tolerance.half / 3
    crank, coupler, rocker, frame = (random.normal(size, sigma, (SAMPLES, 1)) for size in stage.dimensions.values())
    alpha = stage.start + np.radians(np.linspace(spec.low, spec.high, POSITIONS))
    diagonal_squared = crank**2 + frame**2 - 2 * crank * frame * np.cos(alpha)
    sine = (coupler**2 + rocker**2 - diagonal_squared) / (2 * coupler * rocker)
    force = spec.load.torque / (rocker * np.sqrt(1 - sine**2))
    return f"std {force.std(axis=0)[0]:.4f} N"


RANKING_IMPORTS = ["synth.workshop.search", "synth.search.ranking", "pymoo.algorithms.soo.nonconvex.de"]
# The baseline of each table comes first.
TABLES = {
    "ranking": {
        "in theory": (ranked, "comparator.toml", RANKING_IMPORTS),
        "as built": (ranked, "rank-as-built.toml", RANKING_IMPORTS),
    },
    "service": {
        "as built": (ranked, "rank-as-built.toml", RANKING_IMPORTS),
        "in service": (ranked, "rank-in-service.toml", RANKING_IMPORTS),
    },
    "forces": {
        "NumPy, one force": (numpy_forces, "fourbar-forces.toml", []),
        "synth, four joints and the drive": (synth_forces, "fourbar-forces.toml", ["synth.statics.forces"]),
    },
}


def measure(work, file, imports):
    subject = synth.load(DATA / file)
    for module in imports:
        importlib.import_module(module)
    began = time.process_time()
    outcome = work(subject)
    seconds = time.process_time() - began
    peak = peak_megabytes()
    return seconds, peak, outcome


def show(name):
    runs = {label: in_fresh_process(measure, *job) for label, job in TABLES[name].items()}
    base_seconds, base_peak, _ = next(iter(runs.values()))
    print(f"| {name.capitalize()} | CPU time, s | Ratio | Peak memory, MB | Ratio | Result |")
    print("|---|---|---|---|---|---|")
    for label, (seconds, peak, outcome) in runs.items():
        cells = label, f"{seconds:.2f}", f"{seconds / base_seconds:.1f}", f"{peak:.0f}", f"{peak / base_peak:.2f}"
        print(f"| {' | '.join(cells)} | {outcome} |")
    print(flush=True)


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("tables", nargs="*", help="ranking, forces or both (the default)")
    names = parser.parse_args().tables or list(TABLES)
    if not set(names) <= set(TABLES):
        parser.error(f"choose from {', '.join(TABLES)}")
    for name in names:
        show(name)


if __name__ == "__main__":
    main()
