"""This module gives a matplotlib figure that owes nothing to the user's backend, style or matplotlibrc."""

import os
import sys
import threading
import warnings
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_SETTINGS_IN_USE = threading.RLock()
"""matplotlib has one set of settings for all threads."""


def import_matplotlib() -> None:
    """Import matplotlib, even if MPLBACKEND names a backend that it lacks.

    A valid one still holds for the user's plots.
    """
    if "matplotlib" in sys.modules:
        return
    backend = os.environ.pop("MPLBACKEND", None)
    try:
        import matplotlib
    finally:
        if backend is not None:
            os.environ["MPLBACKEND"] = backend
    if backend:
        with suppress(ValueError):
            matplotlib.rcParams["backend"] = backend


@contextmanager
def svg_figure(size: tuple[float, float], settings: Mapping[str, Any]) -> Iterator["Figure"]:
    """Yield a figure under matplotlib's own defaults and these settings. The size is in inches."""
    with _SETTINGS_IN_USE:
        import_matplotlib()
        from matplotlib import style
        from matplotlib.backends.backend_svg import FigureCanvasSVG
        from matplotlib.figure import Figure

        # The browser draws the letters, so a glyph that matplotlib's own font lacks is no loss.
        with style.context(["default", dict(settings)]), warnings.catch_warnings(action="ignore", category=UserWarning):
            yield FigureCanvasSVG(Figure(figsize=size, layout="constrained")).figure
