"""The one rule for the unit of a bare number, which is a number written without a unit.

A bare number takes the unit of the nearest amounts that name one. From near to far, these are the
rest of its column or attribute, the rest of its file, the network's file, and the other files.
Where the nearest have several units, it is an error. Where none has any, the number stays bare.
"""

from collections.abc import Collection

from ..model.errors import InputError
from .units import Unit


class UnsettledUnitError(InputError):
    """The amounts beside a bare number have several units."""


def unit_of_bare_number(subject: str, *nearest_first: Collection[Unit]) -> Unit | None:
    """Return the unit that a bare number takes, or None if nothing beside it has one.

    Args:
        subject: The words for the number, with which the error begins.
        nearest_first: The units of the amounts around it, such as its column's and then its file's.

    Raises:
        UnsettledUnitError: If the nearest amounts with a unit have several.
    """
    for units in nearest_first:
        if len(units) > 1:
            names = " and ".join(sorted(unit.name for unit in units))
            cause = f"has no unit, and others are in {names}; write its unit"
            raise UnsettledUnitError(f"{subject} {cause}")
        if units:
            return next(iter(units))
    return None
