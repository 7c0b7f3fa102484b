"""Remakes the pictures in the docs and the sample report: python docs/remake.py"""

import math
from dataclasses import replace
from pathlib import Path

import numpy as np

import synth
from synth.files.documents.mechanism.mechanisms import catalog_mechanisms
from synth.model.kinematics.mechanism import Mechanism
from synth.model.stock import stock_for
from synth.report.assembly.assembling import assembly_of, shafts_of
from synth.report.assembly.links import stage_piece
from synth.report.assembly.solids import swept
from synth.report.assembly.vectors import X, Y, Z
from synth.report.assembly.views import FRONT, pictorial
from synth.report.illustration.annotations import Annotation, centre_lines, dimension
from synth.report.illustration.moving_drawing import draw
from synth.report.illustration.painting import Tracks
from synth.report.illustration.view_picture import ViewPicture
from synth.report.pages.blocks import picture
from synth.report.pictures import plots, svg

ROOT = Path(__file__).resolve().parent.parent

# Dimensions in mm and an angle in degrees at which each mechanism's parts stand apart.
POSES = {
    "sine": ({"k": 30}, 22),
    "tangent": ({"k": 30}, 22),
    "1": ({"r": 30, "l": 52}, 24),
    "2": ({"r": 22, "l": 52}, 18),
    "3": ({"r": 46, "l": 20}, 22),
    "4": ({"r": 26, "l": 20}, 22),
    "5": ({"r": 30, "l": 24}, 15),
    "6": ({"r": 24, "l": 30}, 15),
    "7": ({"r": 24, "l": 30}, 15),
    "8": ({"r": 30, "l": 24}, 15),
    "fourbar": ({"crank": 40, "coupler": 110, "rocker": 70, "frame": 100}, 70),
    "couplerangle": ({"crank": 40, "coupler": 110, "rocker": 70, "frame": 100}, 70),
    "slidercrank": ({"crank": 24, "rod": 40, "offset": 34}, 25),
    "rack": ({"k": 20}, 0),
    "hooke": ({"bend": math.radians(35)}, 55),
    "plunger": ({"k": 30}, 22),
    "flatscale": ({"k": 30}, 22),
    "mirror": ({"k": 60}, 14),
    "crankslider": ({"crank": 24, "rod": 40, "offset": 34}, 25),
    "couplerpoint": (
        {"crank": 45, "coupler": 90, "rocker": 70, "frame": 100, "along": 50, "across": 40, "direction": math.pi / 2},
        70,
    ),
}


# In the units of a picture, whose type is of one size: a table's cell is small, and the README's is large.
SYMBOL, CELL, WIDE = 40, 190, 640


def save_svg(picture: str, name: str) -> None:
    (ROOT / "docs" / "pictures" / f"{name}.svg").write_text(svg.standalone(picture, "a picture"), encoding="utf-8")


def mechanism_picture(stage: synth.Stage) -> str:
    """One mechanism in its own coordinates, with the names of its lengths and of a linkage's joints."""
    geometry, rest, stock = stage.mechanism.geometry, np.zeros(1), stock_for([stage])
    stock = replace(stock, ball=stock.longest / 28, rod=stock.longest / 40)
    piece = stage_piece(stage, rest, rest, stock, slice(1))
    shapes = [replace(shape, stage=1) for shape in piece.shapes] + shafts_of([piece], stock)
    view = FRONT if geometry.plane else pictorial(X, Z, -Y)
    scale = CELL / np.ptp(view.project(swept(shapes)), axis=0).max()
    joints = [name for link in (geometry.driver, geometry.driven) for name in (link.points[0], link.joint)]
    joints = joints * ("rocker" in stage.dimensions) + ([geometry.tracer.point] if geometry.tracer else [])
    notes = [Annotation("letter", piece.points[name], [name], ()) for name in joints] + centre_lines(stage, piece)
    notes += [dimension(stage, piece, name, [name]) for name in geometry.marks]
    drawn = ViewPicture(view, scale, 1.5 * CELL, shapes, Tracks(0))
    drawn.annotate(notes, stock.hub)
    return drawn.svg(stage.mechanism.title, 1.3 * CELL)


def symbol_picture(mechanism: Mechanism) -> str:
    """A bought part's symbol."""
    lines = svg.strokes([SYMBOL * np.array(line) * [1, -1] for line in mechanism.symbol], 'stroke-width="1.5"')
    side = 2.2 * SYMBOL
    box = f'viewBox="{-side / 2:g} {-side / 2:g} {side:g} {side:g}" width="{side:g}"'
    return f'<svg {box} fill="none" stroke="#1f2937">{lines}</svg>'


def main() -> None:
    for name, mechanism in catalog_mechanisms().items():
        if mechanism.bought:
            save_svg(symbol_picture(mechanism), name)
            continue
        dimensions, angle = POSES[name]
        stage = synth.Stage(mechanism, dimensions, math.radians(angle), -1 if "rocker" in dimensions else 1)
        save_svg(mechanism_picture(stage), name)

    advice = synth.rank(synth.example("dial-comparator")).advice
    save_svg(draw(advice, assembly_of(advice), WIDE).views[FRONT.name], "dial-comparator")
    ranking = synth.rank(synth.example("comparator"))
    save_svg(draw(ranking.advice, assembly_of(ranking.advice), WIDE).views[FRONT.name], "instrument")
    sample = ROOT / "reports" / "sample"
    # A checkout has no record that these are synth's own, so they would be kept beside the new ones.
    for name in ("ranking.csv", "report.html", "winner.toml", "advised.toml"):
        (sample / name).unlink(missing_ok=True)
    ranking.save(sample)
    rows = [ranking[chain] for chain in ("tangent+4", "sine+3", "sine+2")]
    curves = picture(lambda axes: plots.plot_curves(axes, rows), "chains")
    save_svg(str(curves.svg), "errors")


if __name__ == "__main__":
    main()
