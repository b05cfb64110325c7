"""Choosing between the reference site and the user's own."""

import pandas as pd

from zygos.reference import fleet, grid
from zygos.tables.frames import Tables, modelled
from zygos.tables.spec import MODELLED

_SOURCE = "reference site"


def is_own_site(supplied: Tables) -> bool:
    """Whether the user described a site, which takes an `entities` table."""
    return not supplied["entities"].empty


def is_reference_fleet(tables: Tables) -> bool:
    """Whether the day's entities are the reference site's, and so stand for the whole Greek market."""
    return bool((tables["entities"]["origin"] == MODELLED).all())


def with_reference_site(supplied: Tables) -> dict[str, pd.DataFrame]:
    """The reference site's tables, for each of them that the user did not supply."""
    reference = {
        "entities": fleet.entities(),
        "transitions": fleet.transitions(),
        "aliases": fleet.aliases(),
        "buses": grid.buses(),
        "lines": grid.lines(),
    }
    return dict(supplied) | {
        name: modelled(name, rows, _SOURCE) for name, rows in reference.items() if supplied[name].empty
    }
