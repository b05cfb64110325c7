"""The charts of single entities: baselines, infeasible schedules and quality factors."""

from collections.abc import Iterator
from datetime import date
from typing import Any

import pandas as pd
from markupsafe import Markup

from zygos.present.labels import words
from zygos.present.pages.charts import BLUE, GREEN, INK, ORANGE, RED, Panel, chart, over_day, over_names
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
    along, panels = over_day(day), []
    for name in names:
        own = rows[rows["entity"] == name].set_index("period")
        meter_mw = meters[meters["entity"] == name].set_index("period")["mw"].combine_first(own["meter_mw"])
        methods = ", ".join(map(words, own["method"].dropna().unique()))
        panels.append(panel := Panel(along, f"{name}: {methods}", "MW", height_px=170, digits=2))
        panel.shade(own.index, "event", ORANGE)
        panel.line(meter_mw, "meter", INK, width=1)
        panel.line(own["baseline_mw"], "baseline", ORANGE, width=2.5)
    return chart("Baselines against meters", panels, columns=min(len(names), 3))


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
        panel = Panel(over_day(day), "Schedule", "MW", height_px=170)
        panel.shade(flags.loc[flags["entity"] == name, "period"], "flagged", RED)
        panel.line(repaired, "closest feasible", GREEN, width=3)
        panel.line(submitted, "submitted", INK, width=1)
        drawn = chart(f"The schedule of {name} against its repair", [panel])
        yield {"entity": name, "violations": own.to_dict("records"), "outcome": outcome, "chart": drawn}


def quality(tables: Tables) -> Markup:
    """Each portfolio's quality factor against the pass mark, the lowest first."""
    qf = tables["qf_daily"].dropna(subset="qf").nsmallest(MOST_PANELS, "qf").set_index("entity")["qf"]
    panel = Panel(over_names(qf.index), "Quality factor", "%", height_px=240, digits=2)
    panel.level(100 * PASS_MARK, "what the week must reach", RED)
    panel.points(100 * qf[qf >= PASS_MARK], "at the mark or above", BLUE)
    panel.points(100 * qf[qf < PASS_MARK], "below it", RED)
    return chart("Quality factors against the pass mark", [panel])
