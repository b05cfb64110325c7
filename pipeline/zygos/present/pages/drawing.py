"""Charts over a dispatch day, as inline SVG."""

import io
import re
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import date
from threading import Lock
from typing import Any

import matplotlib
import numpy as np
import pandas as pd
from markupsafe import Markup
from matplotlib.figure import Figure

from zygos_models import calendar

BLUE, ORANGE, GREEN, RED, GREY, INK = "#2f6fb3", "#e08a1e", "#3c9a6b", "#c0392b", "#9aa5b1", "#1f2933"
_STYLE: dict[Any, Any] = {
    "svg.fonttype": "none", "svg.hashsalt": "zygos", "text.parse_math": False, "font.size": 9, "axes.titlesize": 10,
    "axes.titlelocation": "left", "axes.spines.top": False, "axes.spines.right": False, "axes.edgecolor": GREY,
    "axes.grid": True, "axes.axisbelow": True, "grid.color": "#edf0f2", "legend.frameon": False, "patch.linewidth": 1.4,
    "axes.formatter.useoffset": False,
}  # fmt: skip
_ONE_AT_A_TIME = Lock()
"""Matplotlib's settings are global, and the API server draws on threads."""


class Chart:
    """A grid of panels. Along x, period n runs from n − 1 to n."""

    def __init__(self, day: date, panels: int, columns: int, height: float, **shared: Any) -> None:
        rows, self._day = -(-panels // columns), day
        self.figure = Figure((11.2, height * rows + 0.4), layout="constrained")
        grid = self.figure.subplots(rows, columns, squeeze=False, **shared).ravel()
        self.axes, self._columns = list(grid[:panels]), columns
        for spare in grid[panels:]:
            spare.set_visible(False)

    def steps(self, axis: Any, by_period: pd.Series, label: str, colour: str, base: Any = None, **style: Any) -> None:
        """A line that holds each period's value for its quarter-hour."""
        values = self.whole_day(by_period)
        axis.stairs(
            values, np.arange(len(values) + 1), baseline=base, fill=base is not None, label=label, color=colour, **style
        )

    def whole_day(self, by_period: pd.Series) -> Any:
        """A value for every period, with gaps where the series has none."""
        return by_period.astype(float).reindex(range(1, calendar.period_count(self._day) + 1)).to_numpy()

    def shade(self, axis: Any, periods: pd.Series, label: str, colour: str) -> None:
        """A band behind each of these periods."""
        marked = np.isin(np.arange(1, calendar.period_count(self._day) + 2), periods)
        height = {"transform": axis.get_xaxis_transform(), "step": "post", "linewidth": 0, "alpha": 0.15}
        axis.fill_between(np.arange(len(marked)), 0, marked.astype(float), label=label, color=colour, **height)

    def clock(self, axis: Any, title: str = "", unit: str = "") -> None:
        """Label a panel, with the market's clock along its foot."""
        local = calendar.period_starts(self._day).tz_convert(calendar.MARKET_ZONE)
        ticks = np.flatnonzero((local.minute == 0) & (local.hour % (3 if self._columns < 3 else 6) == 0))
        axis.set_xticks([*ticks, len(local)], [*local[ticks].strftime("%H:%M"), "24:00"])
        axis.set(xlim=(0, len(local)), title=short(title, 130 // self._columns), ylabel=unit)

    def svg(self, description: str) -> Markup:
        """The finished chart, with a description for those who cannot see it."""
        entries = {
            label: handle for axis in self.axes for handle, label in zip(*axis.get_legend_handles_labels(), strict=True)
        }
        if entries:
            self.figure.legend(entries.values(), entries, loc="outside lower center", ncols=min(len(entries), 7))
        self.figure.savefig(
            text := io.StringIO(), format="svg", metadata=dict.fromkeys(("Date", "Creator", "Format", "Type"))
        )
        drawing = re.sub(
            r"font-family: [^;\"]*",
            "font-family: system-ui, sans-serif",
            text.getvalue()[text.getvalue().index("<svg") :],
        )
        return Markup('<figure role="img" aria-label="{}">{}</figure>').format(description, Markup(drawing))


@contextmanager
def chart(day: date, panels: int = 1, columns: int = 1, height: float = 3.2, **shared: Any) -> Iterator[Chart]:
    """A figure of that many panels, each over the day."""
    with _ONE_AT_A_TIME, matplotlib.rc_context(_STYLE):
        yield Chart(day, panels, columns, height, **shared)


def short(name: str, most: int) -> str:
    """A name cut to fit a label."""
    return name if len(name) <= most else f"{name[: most - 1]}…"
