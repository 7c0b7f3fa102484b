"""This module holds what the user says of a test sheet's columns."""

from dataclasses import dataclass


@dataclass(frozen=True)
class StatedColumns:
    """Each column is named by its heading or its letter.

    Attributes
    ----------
    reference : tuple of str
        The columns of true values: one for all readings, or one for each column of readings.
    reading, rising, falling : tuple of str
        The columns of indications, taken in any direction, rising, or falling.
    error : tuple of str
        The columns of errors, which are the indication less the reference.
    by : str or None
        The column that tells one unit's rows from another's.
    uncertainty : str or None
        The column of expanded uncertainties.
    skip_rows : tuple of str
        The rows to leave out, each as a number or as a range such as ``12-20``. Its flag is ``--skip-rows``.
    atmosphere : str or None
        The air's pressure with its unit, where gauge and absolute pressures meet. Its flag is ``--atmosphere``.
    """

    reference: tuple[str, ...] = ()
    reading: tuple[str, ...] = ()
    rising: tuple[str, ...] = ()
    falling: tuple[str, ...] = ()
    error: tuple[str, ...] = ()
    by: str | None = None
    uncertainty: str | None = None
    skip_rows: tuple[str, ...] = ()
    atmosphere: str | None = None
