"""This module gives a sheet as a DXF file: at full size, in the spec's own unit, with dimensions that a CAD program can
measure.
"""

import io
import math
import re
from typing import TYPE_CHECKING, Any

from synth.accuracy.result import Result
from synth.errors import InputError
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
    document.dimstyles.add(STYLE, dxfattribs=style)
    document.header["$DIMSTYLE"] = document.header["$TEXTSTYLE"] = STYLE
    document.header["$MEASUREMENT"], document.header["$LWDISPLAY"] = int(factor == 1), 1
    document.modelspace().reset_extents((0, 0, 0), (width, height, 0))
    document.modelspace().reset_limits((0, 0), (width, height))
    document.set_modelspace_vport(height, center=(width / 2, height / 2))


def _add(layout: "BaseLayout", entity: Entity, factor: float) -> None:
    points, on_layer = (entity.points * factor).tolist(), {"layer": entity.layer}
    match entity:
        case Line(filled=True):
            layout.add_solid(points, dxfattribs=on_layer)
        case Line() if len(points) == 2:
            layout.add_line(points[0], points[1], dxfattribs=on_layer)
        case Line():
            layout.add_lwpolyline(points, close=entity.closed, dxfattribs=on_layer)
        case Circle():
            layout.add_circle(points[0], entity.radius * factor, dxfattribs=on_layer)
        case Text():
            placing = {"insert": points[0]} | ({"halign": 1, "align_point": points[0]} if entity.centred else {})
            attributes = on_layer | placing | {"style": STYLE}
            layout.add_text(_literal(entity.text), height=entity.height * factor, dxfattribs=attributes)
        case Dimension():
            _add_dimension(layout, entity, factor)


def _literal(text: str) -> str:
    """Put a space into whatever a CAD program would take for a code: %%d, a field, \\U+00B0 or ^J.

    TEXT is used throughout because it has only these, and none of MTEXT's.
    """
    return re.sub(r"%(?=[%<])|\\(?=[UMum]\+)|\^", r"\g<0> ", text)


def _add_dimension(layout: "BaseLayout", entity: Dimension, factor: float) -> None:
    """Add a CAD dimension whose picture is the sheet's own.

    Drawn afresh from its points and style, it gives the same figures.
    """
    first, last, base, middle, *vertex = (entity.points * factor).tolist()
    callout = entity.size.callout
    decimals = min(callout.decimals, _MOST_DECIMALS)
    style: dict[str, Any] = {"dimdec": decimals, "dimadec": decimals}
    if callout.deviations:
        lower, upper = callout.deviations
        digits = min(
            max(len(plain_number(deviation).partition(".")[2]) for deviation in (lower, upper)), _MOST_DECIMALS
        )
        style |= {"dimtol": 1, "dimtp": upper, "dimtm": 0.0 - lower, "dimtdec": digits}
        # An angle's tolerance has the decimals of the angle.
        style["dimadec"] = max(decimals, digits)
    common: dict[str, Any] = {"text": r"\P".join(entity.size.lines("<>")), "dimstyle": STYLE, "override": style}
    common["dxfattribs"] = {"layer": entity.layer, "text_midpoint": middle}
    if entity.direction is None:
        styled = layout.add_angular_dim_3p(base, vertex[0], first, last, **common)
    else:
        styled = layout.add_linear_dim(base, first, last, angle=math.degrees(entity.direction), **common)
    styled.commit()
    assert layout.doc
    picture = layout.doc.blocks.new_anonymous_block("D")
    for stroke in entity.drawn:
        _add(picture, stroke, factor)
    styled.dimension.dxf.geometry = picture.name
    styled.dimension.dxf.dimtype |= _TEXT_PLACED
