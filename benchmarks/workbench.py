"""How soon the workbench answers a changed dimension, beside `synth.check` on the nominal design.

    python benchmarks/workbench.py [DESIGN ...] [--repeat N]

The answer is the whole request, less the socket: the edit, the reading, the check, the words and the plots' points.
Each size is new, so that no cache helps. The figures are medians, of CPU time and of the time that a user waits.
"""

import argparse
import os
import tempfile
import time
from pathlib import Path
from statistics import median

DATA = Path(__file__).resolve().parent.parent / "tests" / "data"
CASES = [DATA / f"{name}.toml" for name in ("design-passes", "built")]
THEORY = ("name", "input", "scale", "envelope", "limits", "stage")


def timed(work, inputs):
    """The median CPU time and wall time of the work, in ms."""
    times = []
    for given in inputs:
        cpu, wall = time.process_time(), time.perf_counter()
        work(given)
        times.append((time.process_time() - cpu, time.perf_counter() - wall))
    return [1000 * median(column) for column in zip(*times, strict=True)]


def measure(file, folder, repeat):
    import synth
    from synth.files.documents.specs import read_subject
    from synth.workbench.app import create_app
    from synth.workbench.documents import Document
    from synth.workbench.routes import Workbench

    client = create_app(Workbench(folder), "token", 80).test_client()

    def ask(action, **fields):
        return client.post(f"/token/api/{action}", json=fields).json

    source = {"file": file.name, "text": file.read_text(encoding="utf-8")}
    first = ask("edit", **source)["stages"][0]["dimensions"][0]
    size, unit = first["size"].split()
    typed = [[[first["key"], f"{float(size) * (1 + 1e-6 * step):.9f} {unit}"]] for step in range(repeat)]

    def answer(change):
        view = ask("edit", **source, typed=change)
        if "on_paper" not in view:
            raise RuntimeError(f"{file} was not checked: {view}")
        source["text"] = view["text"]
        return view

    def nominal(change):
        entries = Document(folder / source["file"], answer(change)["text"]).entries
        theory = {key: entries[key] for key in THEORY if key in entries}
        theory["stage"] = [
            {k: v for k, v in stage.items() if k not in ("tolerance", "clearance")} for stage in theory["stage"]
        ]
        design = read_subject(theory, folder / source["file"], [])
        if design.beyond_theory:
            raise RuntimeError(f"{file} is not nominal without its production and its service")
        return design

    checked, alone = timed(synth.check, [*map(nominal, typed)]), timed(answer, typed)
    other = ask("new", name="dial-comparator", is_example=True)
    search = ask("rank", file=other["file"], text=other["text"], effort="thorough")["id"]
    while not ask("search", id=search)["share"]:
        time.sleep(0.2)
    beside = timed(answer, typed)
    if ask("stop", id=search)["state"] != "stopped":
        raise RuntimeError("the ranking ended before the measurement did")
    return checked, alone, beside


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("designs", nargs="*", type=Path, default=CASES)
    parser.add_argument("--repeat", type=int, default=31)
    options = parser.parse_args()
    os.environ["OPENBLAS_NUM_THREADS"] = "1"
    print(f"{'CPU / wall, ms':20}{'synth.check':>16}{'answer':>16}{'while ranking':>16}{'CPU ratios':>16}")
    for file in options.designs:
        with tempfile.TemporaryDirectory() as folder:
            checked, *answers = measure(file, Path(folder), options.repeat)
        cells = [f"{cpu:.1f} / {wall:.1f}" for cpu, wall in (checked, *answers)]
        cells.append(", ".join(f"{cpu / checked[0]:.1f}" for cpu, _ in answers))
        print(f"{file.stem:20}" + "".join(f"{cell:>16}" for cell in cells))


if __name__ == "__main__":
    main()
