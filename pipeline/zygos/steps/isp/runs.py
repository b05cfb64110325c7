"""Which periods an ISP run covers, and which run is binding."""

from dataclasses import dataclass
from datetime import date

import pandas as pd

from zygos_models import calendar
from zygos_models.errors import InputError

ISP_RUNS = ("isp1", "isp2", "isp3", "on_demand")
_ISP3_FROM_H = 12


@dataclass(frozen=True)
class IspRun:
    """One run of the day, and the first quarter-hour that it covers, counted from 1."""

    name: str
    first_period: int

    @classmethod
    def of(cls, kind: str, day: date, from_period: int | None) -> "IspRun":
        """ISP1 and ISP2 cover the day. ISP3 covers what remains, by default from noon on the market's clock."""
        if kind not in ISP_RUNS:
            raise InputError(f"there is no ISP run {kind!r}; choose from {', '.join(ISP_RUNS)}")
        if kind in ("isp1", "isp2"):
            if from_period not in (None, 1):
                raise InputError(f"{kind} covers the whole day; only isp3 and on_demand take a first period")
            return cls(kind, 1)
        if from_period is None and kind == "on_demand":
            raise InputError("an on-demand ISP needs its first period")
        if from_period is None:
            from_period = calendar.clock_hours(calendar.period_starts(day)).tolist().index(_ISP3_FROM_H) + 1
        if not 1 <= from_period <= calendar.period_count(day):
            raise InputError(f"{day} has periods 1 to {calendar.period_count(day)}, not {from_period}")
        if (from_period - 1) % calendar.quarters_per_isp_period(day):
            raise InputError(f"the ISP of {day} runs on half-hours, so its first period must be odd, not {from_period}")
        return cls(kind if kind == "isp3" else f"{kind}_{from_period}", from_period)

    def published_before(self, runs: pd.DataFrame) -> pd.DataFrame:
        """The stored runs that stay. A repeat withdraws that run and all after it; ISP1 starts the day afresh."""
        names = runs["isp_run"].tolist()
        withdrawn = [
            i
            for i, name in enumerate(names)
            if name == self.name or (name.startswith("isp") and self.name.startswith("isp") and name > self.name)
        ]
        kept = 0 if self.name == "isp1" else min(withdrawn, default=len(names))
        return runs.iloc[:kept]


def binding_rows(rows: pd.DataFrame, runs: pd.DataFrame) -> pd.DataFrame:
    """In each period, the rows of the last published run that covers it."""
    binding = pd.Series(None, index=rows.index, dtype="str")
    for name, first_period in runs.sort_values("published")[["isp_run", "first_period"]].itertuples(index=False):
        binding = binding.mask(rows["period"] >= first_period, name)
    return rows[rows["isp_run"] == binding]
