"""Charts with hover and zoom. A panel is described here, and `scripts/charts.js` draws it with BokehJS.

    panel = Panel(over_day(day), "Prices in GR", "€/MWh")
    panel.line(price_by_period, "imbalance price", INK)
    html = chart("Prices", [panel])

A template that shows one sets `has_charts`.
"""

from collections.abc import Hashable, Iterable, Sequence
from dataclasses import dataclass
from datetime import date
from typing import Any

import pandas as pd
from markupsafe import Markup

from zygos.present.pages.html import render
from zygos_models import calendar

BLUE, PALE_BLUE, ORANGE, GREEN, RED, GREY = "#3b82c4", "#a5c8ea", "#e08a1e", "#3c9a6b", "#d6453a", "#9aa5b1"
INK = "currentColor"
"""That of the text, in a light theme or a dark one."""
VIRIDIS = ("#440154", "#3b528b", "#21918c", "#5ec962", "#fde725")
REDS = ("#fff5f0", "#fb6a4a", "#67000d")


@dataclass(frozen=True)
class Along:
    """What a panel has along its foot: a slot for each key of its series."""

    keys: Sequence[Hashable]
    names: Sequence[str]
    is_day: bool = False
    """The slots are quarter-hours: a value holds throughout its slot, and the names are their starts."""


def over_day(day: date) -> Along:
    """The day's periods, on the market's clock."""
    starts = calendar.period_starts(day).tz_convert(calendar.MARKET_ZONE)
    return Along(range(1, len(starts) + 1), list(starts.strftime("%H:%M")), is_day=True)


def over_names(keys: Iterable[Hashable]) -> Along:
    """Buses, entities, days or anything else, in the order given."""
    return Along(listed := list(keys), [str(key) for key in listed])


class Panel:
    """One plot. Each series is indexed by the keys that it runs along, and may lack some."""

    def __init__(self, along: Along, title: str, unit: str, *, height_px: int = 220, digits: int = 1) -> None:
        self.along, self.title, self.unit, self.height_px, self.digits = along, title, unit, height_px, digits
        self.marks: list[dict[str, Any]] = []

    def line(self, values: pd.Series, label: str, colour: str, *, width: float = 1.5, dashed: bool = False) -> None:
        """Over a day it is drawn in steps."""
        self._add("line", label, colour, values=self._slots(values), width=width, dashed=dashed)

    def stack(self, values: pd.Series, label: str, colour: str) -> None:
        """Bars on top of those stacked before: upwards from zero if positive, and downwards if negative."""
        self._add("stack", label, colour, values=self._slots(values))

    def points(self, values: pd.Series, label: str, colour: str) -> None:
        """A dot in each slot."""
        self._add("points", label, colour, values=self._slots(values))

    def level(self, value: float, label: str, colour: str) -> None:
        """A dashed line across the whole panel."""
        self._add("level", label, colour, values=[value] * len(self.along.keys))

    def band(self, low: pd.Series, high: pd.Series, label: str, colour: str) -> None:
        """A range."""
        self._add("band", label, colour, low=self._slots(low), values=self._slots(high))

    def shade(self, keys: Iterable[Hashable], label: str, colour: str) -> None:
        """A tint behind these slots."""
        marked = set(keys)
        self._add("shade", label, colour, slots=[i for i, key in enumerate(self.along.keys) if key in marked])

    def heat(self, values: pd.DataFrame, palette: Sequence[str], low: float, high: float) -> None:
        """A coloured strip for each row of the frame. It is the panel's only mark."""
        rows = [self._slots(row) for _, row in values.iterrows()]
        scale = {"palette": list(palette), "low": float(low), "high": float(high)}
        self._add("heat", "", "", names=[str(name) for name in values.index], rows=rows, **scale)

    def _add(self, kind: str, label: str, colour: str, **details: Any) -> None:
        self.marks.append({"kind": kind, "label": label, "colour": colour, **details})

    def _slots(self, values: pd.Series) -> list[float | None]:
        numbers = values.astype(float).reindex(self.along.keys).round(self.digits + 1).tolist()
        return [number if abs(number) < float("inf") else None for number in numbers]

    def description(self) -> dict[str, Any]:
        """What the script is told."""
        foot = {"names": list(self.along.names), "isDay": self.along.is_day}
        return {"unit": self.unit, "digits": self.digits, "marks": self.marks, **foot}


def chart(description: str, panels: Sequence[Panel], columns: int = 1) -> Markup:
    """A grid of panels with one legend. Those over the day zoom together."""
    legend = {mark["label"]: mark for panel in panels for mark in panel.marks if mark["label"]}
    return Markup(render("chart", description=description, panels=panels, columns=columns, legend=legend.values()))
