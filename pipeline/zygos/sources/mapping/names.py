"""Which of the site's entities a name in a published file stands for on a day."""

import re
from datetime import date

import pandas as pd

from zygos.market.entities import in_market
from zygos.sources.ipto.workbooks import plain
from zygos.tables.frames import Tables
from zygos_models import calendar

_PART = re.compile(r"[ _+]+\(?(\d?GT\d?|\d?ST|G|O)\)?$")
"""The suffix of a turbine, a configuration or a fuel: `ALOUMINIO_1GT`, `HERON1_G`, `ΚΟΜΟΤΗΝΗ (ST)`."""


def _spelling(name: str) -> str:
    """What two spellings of a name share: `ENE_BZ1_01_SB` is `ENE_01SB`, and `MEGALOPOLI V` is `MEGALOPOLI_V`."""
    return re.sub(r"_BZ\d+_|[\W_]", "", plain(name).upper())


class Names:
    """The site's aliases and its entities' own names.

    A name with several entities is split equally among those that are in the market on the day. So one alias serves a
    unit before and after it was renamed.
    """

    def __init__(self, site: Tables, day: date) -> None:
        entities, aliases = site["entities"], site["aliases"][["alias", "entity"]].dropna()
        self.active = in_market(entities, day)
        """The rows of `entities` that take part on the day."""
        self._active_names = {*self.active["entity"], *self.active["name"]}
        self._exact = {name: [name] for name in pd.concat([entities["entity"], entities["plant"]]).dropna()}
        self._own_spellings = set(map(_spelling, self._exact))
        self._exact |= {alias: list(group) for alias, group in aliases.groupby("alias")["entity"]}
        self._spelled = {_spelling(name): found for name, found in self._exact.items()}

    def entities_of(self, name: str) -> tuple[list[str], bool]:
        """The entities that `name` stands for, and whether it names them whole and not a part."""
        found, whole = self._exact.get(name) or self._spelled.get(_spelling(name)), True
        stem = name.upper()
        while not found and _PART.search(stem):
            stem = _PART.sub("", stem)
            found, whole = self._spelled.get(_spelling(stem)), False
        return [each for each in found or [] if each in self._active_names] or found or [], whole

    def whole_entity(self, name: str) -> str | None:
        """The entity that `name` spells. An alias may be one turbine of several, and counts only as a former name."""
        found, whole = self.entities_of(name)
        is_own_name = _spelling(name) in self._own_spellings
        return found[0] if whole and is_own_name and len(found) == 1 else None

    def attach(self, rows: pd.DataFrame) -> tuple[pd.DataFrame, pd.DataFrame]:
        """The rows whose `which` is known, with `entity`, `whole` and its share of the value; and the rest."""
        matches = [
            (name, entity, 1 / len(found), whole)
            for name in rows["which"].unique()
            for found, whole in [self.entities_of(name)]
            for entity in found
        ]
        types = {"which": "str", "entity": "str", "share": float, "whole": bool}
        known = pd.DataFrame(matches, columns=list(types)).astype(types)
        named = rows.merge(known, on="which")
        return named.assign(value=named["value"] * named["share"]), rows[~rows["which"].isin(known["which"])]

    def plant_rows(self, names: pd.Series) -> pd.DataFrame:
        """The `name` and `kind` of each entity or configuration in `names`; blank if it is not in the market."""
        by_name = pd.concat([self.active.set_index(key, drop=False) for key in ("entity", "name")])
        return by_name.loc[~by_name.index.duplicated(), ["name", "kind", "origin"]].reindex(names).set_axis(names.index)


def note_unknown(rows: pd.DataFrame, outcome: str, notes: list[str], *, energy: bool = True) -> None:
    """Name, file by file, the units of `rows` that are not all zero, with their MWh in the day and its fate."""
    for source, group in rows[rows["value"].abs() > 0].groupby("source"):
        mwh = group["value"].where(group["period"] > 0, 0).groupby(group["which"]).sum() * calendar.PERIOD_H
        listed = ", ".join(f"{name} ({total:,.0f} MWh)" if energy else str(name) for name, total in mwh.items())
        notes.append(f"{source}: no entity in the market goes by {listed}; {outcome}")
