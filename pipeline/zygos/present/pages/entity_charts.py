"""The charts of single entities: baselines, infeasible schedules and quality factors."""

from collections.abc import Iterator
from datetime import date
from typing import Any

import pandas as pd
from markupsafe import Markup

from zygos.present.pages.drawing import BLUE, GREEN, INK, ORANGE, RED, chart, short
from zygos.settings import Settings
from zygos.steps.feasibility.case import cases_after_isp
from zygos.tables.frames import Tables
from zygos_models import calendar
from zygos_models.baselines.quality import PASS_MARK
from zygos_models.errors import InputError, SolverError

MOST_PANELS = 48


def baselines(tables: Tables, day: date) -> Markup:
    """Of more than `MOST_PANELS` entities, those whose baseline is furthest from their meter."""
    rows, meters = tables["reference_load"], tables["meters"]
    names = sorted(
        (rows["baseline_mw"] - rows["meter_mw"]).abs().groupby(rows["entity"]).sum().nlargest(MOST_PANELS).index
    )
    meters = meters.assign(period=(meters["start"] - calendar.day_start(day)) // calendar.PERIOD + 1)
    with chart(day, len(names), min(len(names), 3), 2.0) as drawing:
        for axis, name in zip(drawing.axes, names, strict=True):
            own = rows[rows["entity"] == name].set_index("period")
            drawing.shade(axis, own.index, "event", ORANGE)
            drawing.steps(
                axis,
                meters[meters["entity"] == name].set_index("period")["mw"].combine_first(own["meter_mw"]),
                "meter",
                INK,
                linewidth=1,
            )
            drawing.steps(axis, own["baseline_mw"], "baseline", ORANGE, linewidth=2.2)
            drawing.clock(axis, f"{name}: {', '.join(own['method'].dropna().unique())}", "MW")
        return drawing.svg("Baselines against meters")


def infeasible(tables: Tables, day: date, settings: Settings) -> Iterator[dict[str, Any]]:
    """For each flagged entity, its violations, and its schedule beside the closest feasible one."""
    from zygos_models.feasibility.repair import repair_schedule

    violations, flags = tables["violation"], tables["infeasibility"]
    for case in cases_after_isp(tables, day, settings.feasibility):
        name, submitted = case.participant.name, pd.Series(case.participant.schedule_mw, case.periods)
        if (own := violations[violations["entity"] == name]).empty:
            continue
        try:
            repaired = pd.Series(repair_schedule(case), case.periods)
            apart_mwh = (repaired - submitted).abs().sum() * calendar.PERIOD_H
            outcome = f"The closest feasible schedule differs by {apart_mwh:,.1f} MWh."
        except (InputError, SolverError) as error:
            repaired, outcome = submitted[:0], f"It has no repair: {error}"
        with chart(day, height=1.8) as drawing:
            drawing.shade(axis := drawing.axes[0], flags.loc[flags["entity"] == name, "period"], "flagged", RED)
            drawing.steps(axis, repaired, "closest feasible", GREEN, linewidth=2.6)
            drawing.steps(axis, submitted, "submitted", INK, linewidth=1)
            drawing.clock(axis, unit="MW")
            drawn = drawing.svg(f"The schedule of {name} against its repair")
        yield {"entity": name, "violations": own.to_dict("records"), "outcome": outcome, "chart": drawn}


def quality(tables: Tables, day: date) -> Markup:
    """Each portfolio's quality factor against the pass mark."""
    rows = tables["qf_daily"].dropna(subset="qf").nsmallest(MOST_PANELS, "qf")
    with chart(day, height=0.5 + 0.26 * len(rows)) as drawing:
        axis, percent, at = drawing.axes[0], 100 * rows["qf"].to_numpy(), range(len(rows))
        axis.scatter(percent, at, color=[BLUE if qf >= PASS_MARK else RED for qf in rows["qf"]], s=46, zorder=3)
        for y, value in enumerate(percent):
            axis.annotate(f"{value:.2f}", (value, y), xytext=(8, 0), textcoords="offset points", va="center")
        axis.axvline(
            100 * PASS_MARK, color=RED, linestyle="--", linewidth=1, label=f"{PASS_MARK:.0%}, which the week must reach"
        )
        axis.set_yticks(at, [short(name, 30) for name in rows["entity"]])
        axis.set(xlim=(min(percent.min() - 1, 92), 100.6), ylim=(len(rows) - 0.4, -0.6), xlabel="QF, %")
        return drawing.svg("Quality factors against the pass mark")
