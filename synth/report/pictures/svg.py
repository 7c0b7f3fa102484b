"""This module gives the few SVG elements that the drawings use."""

from collections.abc import Sequence
from html import escape

import numpy as np

from synth.formula.expression import Array
from synth.model.text import printable
from synth.report.exports.design_file import MARK

INK, FAINT = "#1a202c", "#5b6572"
TYPEFACE = 'font-family="Helvetica, Arial, sans-serif"'
BOLD = 'font-weight="bold"'
LEADING = 1.2
"""Lines of text are this far apart, over the height of the type."""


def number(value: float, decimals: int = 1) -> str:
    return f"{round(float(value), decimals) + 0.0:.10g}"


def point_list(points: Array, decimals: int = 1) -> str:
    """Format points for SVG, without those that repeat the one before."""
    rounded = points.round(decimals) + 0.0
    fresh = np.concatenate([[True], np.diff(rounded, axis=0).any(axis=1)])
    return " ".join(f"{x:.10g},{y:.10g}" for x, y in rounded[fresh].tolist())


def strokes(lines: Sequence[Array] | Array, attributes: str = "", decimals: int = 1) -> str:
    """Return any number of open lines, as one element."""
    path = "".join(f"M{point_list(line, decimals)}" for line in lines)
    return f'<path d="{path}" {attributes}/>'


def polygon(points: Array, attributes: str, decimals: int = 1) -> str:
    return f'<polygon points="{point_list(points, decimals)}" {attributes}/>'


def circle(centre: Array, radius: float, attributes: str) -> str:
    return f'<circle cx="{number(centre[0])}" cy="{number(centre[1])}" r="{number(radius)}" {attributes}/>'


def text(lines: Sequence[str], at: Array, attributes: str = "", turn: float = 0.0, decimals: int = 1) -> str:
    """Return a text element.

    Its middle is level with `at`, whatever size of type a page gives it. Only its first line can be bold.
    """
    first, *others = (escape(printable(line)) for line in lines)
    body = f'<tspan dy="{0.35 - LEADING * len(others) / 2:.2f}em">{first}</tspan>'
    body += "".join(f'<tspan x="0" dy="{LEADING}em" font-weight="normal">{line}</tspan>' for line in others)
    place = f"translate({number(at[0], decimals)} {number(at[1], decimals)})" + f" rotate({number(turn)})" * bool(turn)
    return f'<text transform="{place}" {attributes}>{body}</text>'


def picture(title: str, corners: Array, body: str, attributes: str = "") -> str:
    """Return an SVG picture that spans these top left and bottom right corners."""
    box = " ".join(number(coordinate, 2) for coordinate in (*corners[0], *(corners[1] - corners[0])))
    pen = 'fill="none" stroke-linecap="round" stroke-linejoin="round" text-anchor="middle"'
    head = f'<svg role="img" viewBox="{box}" {attributes} {TYPEFACE} {pen}>'
    return f"{head}<title>{escape(printable(title))}</title>{body}</svg>"


def standalone(svg: str, what: str) -> str:
    """Return a picture as a file of its own, on white, which also makes it legible on a dark page."""
    head, _, body = svg.partition(">")
    x, y, width, height = head.partition('viewBox="')[2].partition('"')[0].split()
    paper = f'<rect x="{x}" y="{y}" width="{width}" height="{height}" fill="#fff"/>'
    return f'<!-- {MARK.removeprefix("# ")}: {what}. -->\n{head} xmlns="http://www.w3.org/2000/svg">{paper}{body}\n'
