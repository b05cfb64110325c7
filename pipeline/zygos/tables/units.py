"""The other units that a column can be given in. A column's name carries its own."""

from fractions import Fraction
from functools import cache

from zygos.tables.spec import Table

_PREFIXES = {"": Fraction(1, 10**6), "k": Fraction(1, 1000), "m": Fraction(1), "g": Fraction(1000)}


def _units(table: Table, name: str) -> dict[str, Fraction]:
    """For each unit in lower case, what turns a value in it into one in the column's own."""
    words = name.split("_")
    own = next((word for word in words if word in ("mw", "mwh")), "mw" if name == "value" else None)
    if own is None:
        return {}
    inverse = "per" in words[: words.index(own)] if own in words else False
    units = {prefix + own[1:]: 1 / size if inverse else size for prefix, size in _PREFIXES.items()}
    if name == "mw" and table.step_s:  # The energy of a row gives its mean power.
        units |= {f"{prefix}wh": size * 3600 / table.step_s for prefix, size in _PREFIXES.items()}
    return units


def factor(table: Table, name: str, unit: str) -> Fraction | None:
    """What turns a value in `unit` into one in the column's own. None if the column cannot be given in it."""
    return _units(table, name).get(unit.lower())


@cache
def spellings(table: Table) -> dict[str, tuple[str, Fraction]]:
    """Each header that stands for a column in some unit, such as `pmax_kw`: the column, and the factor."""
    found = {
        "_".join(unit if word in ("mw", "mwh") else word for word in name.split("_")): (name, size)
        for name in table.names
        for unit, size in _units(table, name).items()
    }
    return found | {name: (name, Fraction(1)) for name in table.names}
