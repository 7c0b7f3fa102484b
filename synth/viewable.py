"""This module lets a result plot itself and show itself in a notebook, without knowing how."""

from collections.abc import Callable
from typing import TYPE_CHECKING, Any, ClassVar

if TYPE_CHECKING:
    from matplotlib.axes import Axes


class Viewable:
    _views: ClassVar[Callable[[], Any]]
    """This returns report/notebook.py. The package's root sets it, since a result lies below every report."""

    def plot(self, ax: "Axes | None" = None) -> "Axes":
        """Draw this result's main picture, such as a design's error along its range.

        Parameters
        ----------
        ax : matplotlib.axes.Axes, optional
            The axes to draw on. By default a new figure is made.

        Returns
        -------
        matplotlib.axes.Axes
            The axes that were drawn on.

        Examples
        --------
        >>> from matplotlib.figure import Figure
        >>> axes = Figure().add_subplot()
        >>> synth.check(synth.example("built-comparator")).plot(axes) is axes
        True
        """
        return Viewable._views().plot(self, ax)

    def _repr_html_(self) -> str:
        return Viewable._views().notebook_html(self)
