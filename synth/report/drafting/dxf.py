"""This module gives a sheet as a DXF file: at full size, in the spec's own unit, with dimensions that a CAD program can
measure.
"""

import io
import math
import re
from typing import TYPE_CHECKING, Any

from synth.accuracy.result import Result
from synth.errors import InputError
from synth.report.drafting.linework.arcs import with_arcs
from synth.report.drafting.linework.board import CAPITAL
from synth.report.drafting.linework.entities import LAYERS, Circle, Dimension, Entity, Line, Text
from synth.report.drafting.sheet import Sheet, sheet_of
from synth.report.exports.design_file import MARK
from synth.report.labelling.labels import ARROW
from synth.report.labelling.placer import GAP
from synth.report.words.callouts import plain_number

if TYPE_CHECKING:
    from ezdxf.document import Drawing
    from ezdxf.layouts.base import BaseLayout

STYLE = "SYNTH"
_INSUNITS = {"in": 1, "mm": 4}
_PATTERNS = {"DASHED": (0.7, -0.35), "CENTER": (3.0, -0.4, 0.4, -0.4)}  # in letters
_MOST_DECIMALS = 8
"""A DXF dimension can show this many decimals."""
_TEXT_PLACED = 128
"""This is the flag of a dimension whose text stays where it was put."""
_PLAIN_SIGNS = str.maketrans(
    {"\N{MINUS SIGN}": "-", "\N{EN DASH}": "-", "\N{GREEK SMALL LETTER MU}": "\N{MICRO SIGN}", "…": "..."}
    | {"\N{GREEK SMALL LETTER SIGMA}": " sigma", "≤": "<=", "≥": ">=", "π": "pi"}
)
"""The stroke fonts of CAD programs have little beyond Latin-1, and show a diamond for these."""
_POWER_OF_TEN = re.compile("10(⁻?[⁰¹²³⁴-⁹]+)")
_RAISED = str.maketrans("⁻⁰¹²³⁴⁵⁶⁷⁸⁹", "-0123456789")


def require_ezdxf() -> None:
    try:
        import ezdxf  # noqa: F401
    except ImportError:
        raise InputError("needs ezdxf; install this package with its [dxf] extra", "--dxf") from None


def dxf_text(result: Result, proposed: bool = False) -> str:
    """Return the text of the DXF file.

    With `proposed`, the sheet says that its tolerances are not those of the design's own file.
    """
    assert result.design
    require_ezdxf()
    from ezdxf.filemanagement import new

    spec, sheet = result.design.spec, sheet_of(result, proposed)
    document, factor = new("R2010", units=_INSUNITS[spec.length_unit]), spec.shown_length(1.0)
    _set_up(document, sheet, factor)
    for entity in sheet.entities:
        _add(document.modelspace(), entity, factor)
    stream = io.StringIO()
    document.write(stream)
    return f"999\n{MARK.removeprefix('# ')}: a drawing.\n{stream.getvalue()}"


def _set_up(document: "Drawing", sheet: Sheet, factor: float) -> None:
    letter, (width, height) = sheet.letter * factor, (sheet.size * factor).tolist()
    for name, dashes in _PATTERNS.items():
        document.linetypes.add(name, [letter * dash for dash in (sum(map(abs, dashes)), *dashes)])
    for name, pen in LAYERS.items():
        document.layers.add(name, color=pen.colour, lineweight=pen.weight, linetype=pen.pattern)
    document.styles.add(STYLE, font="arial.ttf")
    gap = GAP / CAPITAL
    sizes = {"dimtxt": 1, "dimasz": ARROW / CAPITAL, "dimexe": gap, "dimexo": gap, "dimgap": gap}
    style: dict[str, Any] = {name: size * letter for name, size in sizes.items()}
    # Level text that may stand on a leader, a decimal point, and no zeros at a figure's end.
    style |= {"dimtih": 1, "dimtoh": 1, "dimtad": 0, "dimtmove": 1, "dimtofl": 1, "dimtxsty": STYLE}
    style |= {"dimdsep": ord("."), "dimzin": 8, "dimtzin": 8, "dimazin": 2, "dimlfac": 1, "dimscale": 1, "dimtfac": 1}
    # To some programs a rounding of 0, which should mean none, means whole numbers.
    style["dimrnd"] = 10.0**-_MOST_DECIMALS
    style |= {"dimdec": _shared_decimals(sheet, factor, False), "dimadec": _shared_decimals(sheet, factor, True)}
    style |= {"dimtol": 0, "dimlunit": 2, "dimaunit": 0}
    document.dimstyles.add(STYLE, dxfattribs=style)
    # LibreCAD takes the style of every dimension from the header.
    for name, value in style.items():
        document.header[f"${name.upper()}"] = value
    document.header["$DIMSTYLE"] = document.header["$TEXTSTYLE"] = STYLE
    document.header["$MEASUREMENT"], document.header["$LWDISPLAY"] = int(factor == 1), 1
    document.modelspace().reset_extents((0, 0, 0), (width, height, 0))
    document.modelspace().reset_limits((0, 0), (width, height))
    # LibreCAD prints on the paper, and at the scale, that the header gives.
    document.layout().reset_limits((0, 0), (width * sheet.scale, height * sheet.scale))
    document.header["$PSVPSCALE"] = sheet.scale
    document.set_modelspace_vport(height, center=(width / 2, height / 2))


def _add(layout: "BaseLayout", entity: Entity, factor: float) -> None:
    points, on_layer = (entity.points * factor).tolist(), {"layer": entity.layer}
    match entity:
        case Line(filled=True):
            layout.add_solid(points, dxfattribs=on_layer)
        case Line(bulges=None) if len(points) == 2:
            layout.add_line(points[0], points[1], dxfattribs=on_layer)
        case Line():
            corners, bulges = (
                with_arcs(entity.points, entity.closed) if entity.bulges is None else (entity.points, entity.bulges)
            )
            vertices = [(x, y, bulge) for (x, y), bulge in zip((corners * factor).tolist(), bulges, strict=True)]
            layout.add_lwpolyline(vertices, format="xyb", close=entity.closed, dxfattribs=on_layer)
        case Circle():
            layout.add_circle(points[0], entity.radius * factor, dxfattribs=on_layer)
        case Text():
            placing = {"insert": points[0]} | ({"halign": 1, "align_point": points[0]} if entity.centred else {})
            attributes = on_layer | placing | {"style": STYLE}
            layout.add_text(_literal(entity.text), height=entity.height * factor, dxfattribs=attributes)
        case Dimension():
            _add_dimension(layout, entity, factor)


def _literal(text: str) -> str:
    """Return a text as every CAD program can letter it.

    A space is put into whatever would be taken for a code: %%d, a field, \\U+00B0 or ^J. TEXT is used throughout
    because it has only these, and none of MTEXT's.
    """
    text = _POWER_OF_TEN.sub(lambda power: f"1E{power[1].translate(_RAISED)}", text).translate(_PLAIN_SIGNS)
    return re.sub(r"%(?=[%<])|\\(?=[UMum]\+)|\^", r"\g<0> ", text)


def _shared_decimals(sheet: Sheet, factor: float, angles: bool) -> int:
    """Return the number of decimals at which the most lengths, or angles, read as they should."""
    dimensions = [
        entity for entity in sheet.entities if isinstance(entity, Dimension) and (entity.direction is None) == angles
    ]

    def merit(decimals: int) -> tuple[int, int]:
        """Count the toleranced dimensions, and then all, that read true with so many decimals."""
        true = [dimension for dimension in dimensions if _reads_true(dimension, factor, decimals)]
        return sum(not dimension.size.reference for dimension in true), len(true)

    return max(range(1, _MOST_DECIMALS + 1), key=merit)


def _reads_true(dimension: Dimension, factor: float, decimals: int) -> bool:
    """Tell whether a dimension's measurement, rounded to so many decimals, is the figure of its callout."""
    callout = dimension.size.callout
    measured = math.degrees(dimension.measured) if dimension.direction is None else dimension.measured * factor
    # Programs round a figure that ends in a half differently.
    figures = {plain_number(measured * (1 + nudge), decimals) for nudge in (-1e-11, 1e-11)}
    return figures == {plain_number(callout.value, callout.decimals)}


def _add_dimension(layout: "BaseLayout", entity: Dimension, factor: float) -> None:
    """Add a CAD dimension whose picture is the sheet's own, and which gives the same figures if drawn afresh.

    LibreCAD ignores the picture and a dimension's own style. So the tolerance is written in the text, and the figure is
    too if the sheet's one number of decimals would change it.
    """
    assert layout.doc
    first, last, base, middle, *vertex = (entity.points * factor).tolist()
    callout = entity.size.callout
    style: dict[str, Any] = {}
    if callout.deviations:
        # These are for programs to read. DIMTOL stays off, or the tolerance would be shown twice.
        style = {"dimtp": callout.deviations[1], "dimtm": 0.0 - callout.deviations[0]}
    live = _reads_true(entity, factor, layout.doc.header["$DIMADEC" if entity.direction is None else "$DIMDEC"])
    text = r"\P".join(map(_literal, entity.size.lines("<>" if live else None)))
    common: dict[str, Any] = {"text": text, "dimstyle": STYLE, "override": style}
    common["dxfattribs"] = {"layer": entity.layer, "text_midpoint": middle}
    if entity.direction is None:
        # LibreCAD draws an angle between two lines, but not one that is given by three points.
        styled = layout.add_angular_dim_2l(base, (vertex[0], first), (vertex[0], last), **common)
    else:
        styled = layout.add_linear_dim(base, first, last, angle=math.degrees(entity.direction), **common)
    styled.commit()
    picture = layout.doc.blocks.new_anonymous_block("D")
    for stroke in entity.drawn:
        _add(picture, stroke, factor)
    styled.dimension.dxf.geometry = picture.name
    styled.dimension.dxf.dimtype |= _TEXT_PLACED
