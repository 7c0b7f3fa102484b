"""Times whole commands beside those of an earlier commit, on one core.

    python benchmarks/release.py [SPEC ...] [--chains PATTERNS] [--commit e203a49] [--repeat N]

The two take turns, and each one's fastest run counts. Start-up is included, and no page is made.
"""

import argparse
import io
import os
import subprocess
import sys
import tarfile
import tempfile
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
DATA = ROOT / "tests" / "data"
CASES = [
    (DATA / "comparator.toml", None),
    (DATA / "one-sided.toml", None),
    (DATA / "rank-as-built.toml", None),
    (ROOT / "benchmarks" / "gauge-adjusted.toml", "slidercrank+fourbar"),
]


def unpacked(commit, folder):
    """That commit's package, laid out as it is installed."""
    archive = subprocess.run(["git", "archive", commit, "synth", "catalog"], cwd=ROOT, capture_output=True, check=True)
    with tarfile.open(fileobj=io.BytesIO(archive.stdout)) as tar:
        tar.extractall(folder, filter="data")
    (folder / "catalog").rename(folder / "synth" / "catalog")
    return folder


def run(tree, spec, chains, scratch):
    """The CPU time in seconds, and the peak memory in MB."""
    command = [sys.executable, "-m", "synth", "rank", spec, *(["--chains", chains] if chains else [])]
    command += ["--no-report", "--jobs", "1", "--out", tempfile.mkdtemp(dir=scratch)]
    environment = os.environ | {"PYTHONPATH": str(tree), "OPENBLAS_NUM_THREADS": "1"}
    # An installed package is compiled, so the first run leaves its bytecode for the others.
    environment |= {"PYTHONDONTWRITEBYTECODE": "", "PYTHONPYCACHEPREFIX": str(Path(scratch, "bytecode"))}
    process = subprocess.Popen(
        command, cwd=scratch, env=environment, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL
    )
    _, status, usage = os.wait4(process.pid, 0)
    if os.waitstatus_to_exitcode(status) not in (0, 1):
        raise SystemExit(f"{spec} could not be ranked by {tree}")
    return usage.ru_utime + usage.ru_stime, usage.ru_maxrss / 1024


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("specs", nargs="*", type=Path)
    parser.add_argument("--chains", help="the chains to rank for each SPEC, in place of its own")
    parser.add_argument("--commit", default="e203a49")
    parser.add_argument("--repeat", type=int, default=3)
    options = parser.parse_args()
    print(f"| Spec | {options.commit}, s | Now, s | Times as fast | Peak memory now, MB |\n|---|---|---|---|---|")
    with tempfile.TemporaryDirectory() as scratch:
        trees = unpacked(options.commit, Path(scratch, "earlier")), ROOT
        for spec, chains in [(spec, options.chains) for spec in options.specs] or CASES:
            turns = [[run(tree, spec.resolve(), chains, scratch) for tree in trees] for _ in range(options.repeat)]
            (before, _), (now, memory) = map(min, zip(*turns, strict=True))
            print(f"| {spec.stem} | {before:.2f} | {now:.2f} | {before / now:.2f} | {memory:.0f} |", flush=True)


if __name__ == "__main__":
    main()
