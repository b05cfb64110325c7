"""Modelled meters and 4-second signals: entities follow their instructions, closely but not exactly."""

from datetime import date, timedelta

import numpy as np
import pandas as pd

from zygos.market.happenings import instructed_output_mw
from zygos.market.measurements import measurements
from zygos.market.missing import entities_without
from zygos.market.participants import participants, portfolio_res_mw
from zygos.market.periods import arrays
from zygos.market.system import zone_series
from zygos.reference.passive import share_out
from zygos.reference.shapes import generator, load_shape, wander
from zygos.tables import INPUT_TABLES
from zygos.tables.frames import Tables, combine, modelled
from zygos_models import calendar
from zygos_models.afrr.settings import CYCLE_S, CYCLES_PER_PERIOD
from zygos_models.baselines.history import HISTORY_DAYS
from zygos_models.entities import Entity
from zygos_models.market import Array


def _consumption_mw(entity: Entity, day: date) -> Array:
    """A load portfolio left to itself. A past day reads the same whichever day is being run."""
    starts = calendar.period_starts(day)
    level = 1 + 0.04 * generator(day, "level", entity.name).standard_normal()
    noise = 1 + 0.01 * wander(day, f"consumption {entity.name}", len(starts))
    return 2.5 * entity.pmax_mw * load_shape(starts) * level * noise


def _readings(name: str, day: date, mw: Array) -> pd.DataFrame:
    return pd.DataFrame({"entity": name, "start": calendar.period_starts(day), "mw": mw.round(3) + 0.0})


def _output_mw(tables: Tables, day: date) -> dict[str, Array]:
    """The instruction and the simulated aFRR, less what an outage takes."""
    output_mw, afrr = instructed_output_mw(tables, day), tables["afrr_dispatch"]
    afrr = afrr.assign(mw=afrr["up_mw"] - afrr["down_mw"])
    for name, mw in arrays(afrr, ["entity"], "mw", calendar.period_count(day)).items():
        output_mw[name] += np.nan_to_num(mw)
    return output_mw


def meters(tables: Tables, day: date) -> pd.DataFrame:
    """A meter for each entity that has none. `tables` includes the results of the RTBM and of aFRR."""
    lacking, members = set(entities_without(tables, day, "meters")), participants(tables, day)
    dispatch = _output_mw(tables, day)
    parts = []
    for entity in (member.entity for member in members if member.name in lacking):
        followed_mw = entity.sign * dispatch[entity.name]
        if entity.storage is None:  # An error would add up to energy that a battery never held.
            followed_mw *= 1 + 0.004 * wander(day, f"meter {entity.name}", len(followed_mw), 0.6)
        if entity.kind != "load_portfolio":
            parts.append(_readings(entity.name, day, followed_mw))
            continue
        parts.append(_readings(entity.name, day, _consumption_mw(entity, day) - followed_mw))
        if entity.name not in set(tables["meters"]["entity"]):
            history = (day - timedelta(days=back) for back in range(1, HISTORY_DAYS + 2))
            parts += [_readings(entity.name, past, _consumption_mw(entity, past)) for past in history]
    measured, instructed_mw = measurements(tables, day, members), instructed_output_mw(tables, day)
    for zone, known in zone_series(tables, day).items():
        # What the portfolios were told is on their own meters, and so is taken out of the measurements.
        res_mw = known.res_actual_mw - measured[zone].own_moves_mw(instructed_mw, renewables_only=True)
        residual_mw = known.residual_actual_mw + measured[zone].own_moves_mw(instructed_mw)
        # Where only the residual load is known, its whole error is laid on the load.
        res_mw = np.where(np.isnan(res_mw), known.res_forecast_mw, res_mw) + known.fixed_mw
        passive = share_out(
            tables,
            day,
            zone,
            load_mw=residual_mw + res_mw,
            res_mw=res_mw - portfolio_res_mw(members, zone, known.periods),
            net_import_mw=known.net_import_actual_mw,
            measured=True,
        )
        parts += [_readings(name, day, mw) for name, mw in passive.items() if name in lacking]
    return modelled(
        "meters", pd.concat(parts) if parts else [], "the instruction and simulated aFRR, with a seeded error"
    )


def afrr_signals(tables: Tables, day: date) -> pd.DataFrame:
    """Signals of the load and RES portfolios that are registered for aFRR. `tables` includes `rtbm_dispatch`."""
    periods = calendar.period_count(day)
    dispatch = arrays(tables["rtbm_dispatch"], ["entity"], "dispatch_mw", periods)
    times = pd.date_range(calendar.day_start(day), periods=periods * CYCLES_PER_PERIOD, freq=f"{CYCLE_S}s")
    parts = []
    for member in participants(tables, day):
        entity, capability = member.entity, member.entity.units[0].reserve_mw
        registered = entity.kind in ("load_portfolio", "res_portfolio") and (
            capability.get("afrr_up") or capability.get("afrr_down")
        )
        if not registered or entity.name in set(tables["afrr_signals"]["entity"]):
            continue
        # The baseline is the power without the aFRR instruction, so it holds mFRR.
        planned_mw = dispatch[entity.name]
        if entity.kind == "load_portfolio":
            planned_mw = _consumption_mw(entity, day) - planned_mw
        error = generator(day, "signal quality", entity.name).uniform(0.015, 0.045) * wander(
            day, f"signal {entity.name}", len(times), 0.98
        )
        frame = {
            "entity": entity.name,
            "time": times,
            "baseline_mw": np.repeat(planned_mw, CYCLES_PER_PERIOD).round(3),
            "scada_mw": (np.repeat(planned_mw, CYCLES_PER_PERIOD) * (1 + error)).round(3),
        }
        parts.append(modelled("afrr_signals", pd.DataFrame(frame), "the instruction with a seeded error"))
    return combine(INPUT_TABLES["afrr_signals"], parts)
