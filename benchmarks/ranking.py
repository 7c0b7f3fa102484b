"""Times the default ranking beside the baselines, or as the number of chains grows.

    python benchmarks/ranking.py [SPEC] [--baselines scipy pymoo] [--repeat N]
    python benchmarks/ranking.py [SPEC] --scaling

Each measurement has a fresh process, so that its peak memory is its own and no cache is warm. Imports are not timed.
"""

import argparse
import importlib
import os
import time
from dataclasses import dataclass

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

import baselines
import numpy as np
from process import in_fresh_process, peak_megabytes

import synth
from synth.model.chains import chains_of
from synth.model.kinematics.mechanism import chain_name

IMPORTS = {
    "synth": ["synth.api.synthesis", "synth.workshop.advice.estimate", "numpy.random", "numpy.ma"],
    "scipy": ["scipy.optimize"],
    "pymoo": ["pymoo.optimize", "pymoo.algorithms.soo.nonconvex.de"],
}
SCALING = ["*+*", "*+*,*+*+*", "*+*,*+*+*,*+*+*+3,*+*+*+4", "*+*,*+*+*,sine+*+*+*", "*+*,*+*+*,*+*+*+*"]


@dataclass(frozen=True)
class Measurement:
    seconds: float
    megabytes: float
    utilisation: dict[str, float]


def load(path):
    return synth.load(path) if path else synth.example("comparator")


def measure(method, path, patterns):
    spec = load(path)
    for module in IMPORTS[method]:
        importlib.import_module(module)
    names = [chain_name(chain) for chain in chains_of(spec, patterns)]
    began = time.process_time()
    if method == "synth":
        found = {row.chain: row.best_utilisation or np.inf for row in synth.rank(spec, patterns)}
    else:
        optimum = getattr(baselines, f"{method}_optimum")
        found = {name: optimum(baselines.Problem.of(spec, name)) for name in names}
    seconds = time.process_time() - began
    peak = peak_megabytes()
    if method != "synth":
        # 65 points flatter a design, so it is judged on many more.
        found = {name: float(baselines.Problem.of(spec, name, 20_001)(found[name][:, None])[0]) for name in names}
    return Measurement(seconds, peak, found)


def fastest(path, methods, repeat):
    """The methods take turns, so that a slow spell of the machine does not fall on one of them alone."""
    runs = {name: [] for name in methods}
    for turn in range(repeat):
        for name in methods:
            if name != "pymoo" or turn == repeat // 2:
                runs[name].append(in_fresh_process(measure, name, path, "*+*,*+*+*"))
    return {name: min(found, key=lambda each: each.seconds) for name, found in runs.items()}


def compare(path, methods, repeat):
    runs = fastest(path, ["synth", *methods], repeat)
    best = {chain: min(run.utilisation[chain] for run in runs.values()) for chain in runs["synth"].utilisation}
    print(
        "| Method | CPU time, s | Times synth's | Peak memory, MB | Chains within 1 % of the best | Worst over best |"
    )
    print("|---|---|---|---|---|---|")
    for name, run in runs.items():
        ratios = np.array([run.utilisation[chain] / least for chain, least in best.items()])
        print(
            f"| {name} | {run.seconds:.2f} | {run.seconds / runs['synth'].seconds:.1f} | {run.megabytes:.0f} "
            f"| {np.count_nonzero(ratios <= 1.01)} of {len(best)} | {ratios.max():.3f} |"
        )


def scale(path):
    print("| Chains | CPU time, s | For each chain, ms | Peak memory, MB |\n|---|---|---|---|")
    for patterns in SCALING:
        run = in_fresh_process(measure, "synth", path, patterns)
        count = len(run.utilisation)
        print(f"| {count:,} | {run.seconds:.2f} | {1000 * run.seconds / count:.1f} | {run.megabytes:.0f} |", flush=True)


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("spec", nargs="?", help="a spec file; by default the comparator example")
    parser.add_argument("--baselines", nargs="*", choices=["scipy", "pymoo"], default=["scipy", "pymoo"])
    parser.add_argument("--repeat", type=int, default=5, help="runs of synth and SciPy, of which the fastest counts")
    parser.add_argument("--scaling", action="store_true", help="time synth alone on up to 1,168 chains")
    options = parser.parse_args()
    if options.scaling:
        return scale(options.spec)
    spec = load(options.spec)
    plain = spec.unit == "mm" and spec.zero == 0 and spec.gear == 1 and spec.envelope.on == "input"
    if options.baselines and not (plain and spec.symmetric and spec.scale.linear and spec.travel.linear):
        parser.error("the baselines need a symmetric range in mm, a linear scale, no gear and a limit on the reading")
    return compare(options.spec, options.baselines, options.repeat)


if __name__ == "__main__":
    main()
