"""What the user says of a test sheet's columns."""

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
    """

    reference: tuple[str, ...] = ()
    reading: tuple[str, ...] = ()
    rising: tuple[str, ...] = ()
    falling: tuple[str, ...] = ()
    error: tuple[str, ...] = ()
    by: str | None = None
    uncertainty: str | None = None
