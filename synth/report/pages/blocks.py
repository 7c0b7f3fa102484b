"""This module gives the parts that a page or a notebook cell is put together from."""

import io
import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from functools import cache
from typing import TYPE_CHECKING, Any, Literal

from markupsafe import Markup

from synth.model.text import printable
from synth.report.pictures.canvas import svg_figure

if TYPE_CHECKING:
    import jinja2
    from matplotlib.axes import Axes


@dataclass(frozen=True)
class Picture:
    svg: Markup
    caption: str


@dataclass(frozen=True)
class Table:
    headings: Sequence[str]
    rows: Sequence[Sequence[str]]


@dataclass(frozen=True)
class Motion:
    """This class holds the views of an instrument, and what the slider does to them."""

    views: Sequence[Picture]
    tracks: Sequence[Sequence[str]]
    readings: list[str]
    shown: int
    key: Sequence[tuple[str, str]]


@dataclass(frozen=True)
class Section:
    title: str
    text: str = ""
    motion: Motion | None = None
    facts: Sequence[tuple[str, str]] = ()
    pictures: Sequence[Picture] = ()
    table: Table | None = None
    code: str = field(default="", repr=False)
    html: Markup | None = field(default=None, repr=False)
    legend: Sequence[tuple[str, str]] = ()
    role: Literal["", "drawing", "signatures", "part"] = ""
    """The print begins a new page with the drawing that is signed, and with the title of each later part."""


def picture(plot: Callable[["Axes"], None], caption: str, height: float = 3.4) -> Picture:
    """Return a plot of this height in inches as SVG, in which text stays text. The same plot gives the same bytes."""
    settings = {"svg.fonttype": "none", "svg.hashsalt": caption, "font.size": 10, "axes.formatter.limits": (-6, 6)}
    stream = io.StringIO()
    with svg_figure((5.2, height), settings) as sheet:
        plot(sheet.add_subplot())
        sheet.savefig(stream, format="svg", metadata=dict.fromkeys(("Creator", "Date", "Format", "Type")))
    head, _, body = stream.getvalue().partition("<svg")[2].partition(">")
    box = re.findall(r'viewBox="[^"]*"', head)[0]
    body = re.sub(r'<g id="[^"]*"', "<g", body).replace("xlink:href", "href")
    return Picture(Markup(f'<svg role="img" {box}>{body}'), caption)


def _as_text(value: Any) -> Any:
    if isinstance(value, Markup) or not isinstance(value, str):
        return value
    return "\n".join(map(printable, value.split("\n")))


def _css_string(text: str) -> Markup:
    """Return text as a CSS string in which only letters and digits stand for themselves, so that it stays text."""
    return Markup('"{}"').format(re.sub(r"\W", lambda match: f"\\{ord(match[0]):06x}", printable(text)))


@cache
def _templates() -> "jinja2.Environment":
    import jinja2

    loader = jinja2.PackageLoader("synth.report.pages")
    options: dict[str, Any] = {"trim_blocks": True, "lstrip_blocks": True, "finalize": _as_text}
    environment = jinja2.Environment(loader=loader, autoescape=True, **options)
    environment.filters["css_string"] = _css_string
    return environment


def render(template: str, **values: Any) -> str:
    return _templates().get_template(template).render(**values)
