"""What must hold of any day, worked out from the story's own facts and the result tables. Each yields its breaches."""

import numpy as np
import pandas as pd

from tests.stories.story import delivered_mw
from zygos_models import calendar

MW = 2e-3
RESERVES_UP = ["fcr_up_mw", "afrr_up_mw", "mfrr_up_mw"]


class Day:
    def __init__(self, story, results, before):
        self.story, self.day, self.tables, self.before = story, results.day, results.tables, before
        self.starts = calendar.period_starts(self.day)
        entities = story.frames["entities"]
        names = entities["plant"].fillna(entities["entity"]) if "plant" in entities else entities["entity"]
        self.units = entities.set_index("entity")
        self.entities = entities.set_index(names).pipe(lambda rows: rows[~rows.index.duplicated()])
        self.dispatch, self.money = self.tables["rtbm_dispatch"], self.tables["settlement"]

    def by_period(self, table, column):
        return self.tables[table].pivot(index="period", columns="entity", values=column).astype(float)

    def outages(self):
        """Each with the periods that it covers wholly, and those of them whose own run knew of it."""
        for outage in self.story.frames.get("outages", pd.DataFrame()).itertuples():
            ends = self.starts + calendar.PERIOD
            covered = (self.starts >= outage.start) & (True if pd.isna(outage.end) else ends <= outage.end)
            yield outage, np.flatnonzero(covered) + 1

    def series(self, name):
        """Summed over the zones."""
        mw, rows = np.zeros(len(self.starts)), self.story.frames["system"]
        for row in rows[rows["series"] == name].itertuples():
            mw += row.value * ((self.starts >= row.start) & (self.starts < row.end))
        return mw


def _each(rows, what):
    for row in rows.head(1).to_dict("records"):
        yield f"{what}: " + ", ".join(f"{name} {cell}" for name, cell in row.items() if cell and cell == cell)


def money_sums_to_zero(day):
    totals = day.money.groupby("period")["total_eur"].sum()
    yield from (f"period {period} sums to {eur} €" for period, eur in totals[totals != 0].head(1).items())
    unsettled = day.money[day.money["imbalance_eur"].isna() & (day.money["kind"] != "load_portfolio")]
    priced = day.tables["imbalance_price"].dropna(subset="imbalance_price")["period"]
    yield from _each(unsettled[unsettled["period"].isin(priced)], "not settled")


def instructions_add_up(day):
    rows = day.dispatch
    rest = rows.eval("dispatch_mw + direct_mw - market_schedule_mw - uninstructed_mw - up_mw + down_mw")
    yield from _each(rows[(rest.abs() > MW) | (rows[["up_mw", "down_mw"]].min(axis=1) > MW)], "does not add up")


def what_an_outage_takes_is_no_activation_and_is_not_paid(day):
    for outage, periods in day.outages():
        own = day.dispatch[(day.dispatch["entity"] == outage.entity) & day.dispatch["period"].isin(periods)]
        yield from _each(own[own["dispatch_mw"].abs() > outage.available_mw + MW], "above what is available")
        lost_mw = (own["market_schedule_mw"] - outage.available_mw).clip(lower=0)
        yield from _each(own[(lost_mw > 0) & (own["uninstructed_mw"] > MW - lost_mw)], "the loss counts as activation")
        money = day.money[(day.money["entity"] == outage.entity) & day.money["period"].isin(periods)]
        if outage.available_mw == 0:
            paid = money[["mfrr_mwh", "afrr_mwh", "capacity_eur"]].astype(float).abs().sum(axis=1) > 0
            yield from _each(money[paid], "paid in a trip")
    out = day.dispatch[day.dispatch["phase"] == "outage"]
    yield from _each(out[out["up_mw"] + out["down_mw"] > MW], "activated in an outage")


def a_price_is_that_of_an_activated_step(day):
    steps = day.tables["rtbm_step"].merge(day.dispatch[["period", "entity", "phase"]])
    steps = steps[(steps["cleared_mw"] > 0) & (steps["phase"] == "on")]
    activated = set(steps[["period", "direction", "entity", "price"]].itertuples(index=False, name=None))
    flagged = set(day.tables["infeasibility"][["period", "entity"]].itertuples(index=False, name=None))
    for way in ("up", "down"):
        for period, entity, price in day.tables["rtbm_price"][["period", f"{way}_set_by", f"{way}_price"]].dropna().to_numpy():  # fmt: skip
            if (period, way, entity, price) not in activated or (period, entity) in flagged:
                yield f"{entity} sets the {way} price of {price} in period {period}"


def zones_split_only_behind_a_full_corridor_and_nothing_circulates(day):
    for table in ("isp_flow", "rtbm_flow"):
        flows = day.tables[table]
        yield from _each(flows[flows["flow_mw"] > flows["limit_mw"] + MW], "beyond its limit")
        used = flows[flows["flow_mw"] > MW].groupby("period")[["from_zone", "to_zone"]].nunique()
        yield from _each(used[used.min(axis=1) == 3].reset_index(), f"{table} goes round the ring")
    flows, prices = day.tables["rtbm_flow"], day.tables["rtbm_price"].fillna({"up_price": -1e9, "down_price": -1e9})
    split = prices.groupby("period")[["up_price", "down_price"]].nunique().max(axis=1) > 1
    full = flows.loc[flows["flow_mw"] > flows["limit_mw"] - MW, "period"]
    yield from (f"zones are split in period {period}" for period in split[split].index.difference(full)[:1])


def demand_is_met_once(day):
    """With a short-term forecast, each run knows the demand. Load portfolios and renewables are then supply."""
    relaxed = day.tables["isp_relaxation"]
    supply_mw = day.by_period("isp_schedule", "schedule_mw").sum(axis=1) + _unmet_mw(day, relaxed, "area")
    forecast_mw = day.series("load_forecast")
    if calendar.quarters_per_isp_period(day.day) == 2:
        forecast_mw = forecast_mw.reshape(-1, 2).mean(axis=1).repeat(2)
    if (gap := np.abs(supply_mw.to_numpy() - forecast_mw)).max() > 10 * MW:
        yield f"the ISP is {gap.max()} MW off the load in period {gap.argmax() + 1}"
    if (day.story.frames["system"]["series"] == "residual_load_short_term").any():
        supply_mw = day.by_period("rtbm_dispatch", "dispatch_mw").sum(axis=1) + _unmet_mw(day, day.tables["rtbm_slack"], "subject")  # fmt: skip
        load_mw = day.series("residual_load_short_term") + day.series("res_forecast")
        if (gap := np.abs(supply_mw.to_numpy() - load_mw)).max() > 10 * MW:
            yield f"the RTBM is {gap.max()} MW off the load in period {gap.argmax() + 1}"


def _unmet_mw(day, slacks, subject):
    zonal = slacks[slacks[subject].isin(day.entities["zone"]) & slacks["kind"].isin(["shortfall", "surplus"])]
    signed = zonal["mw"].where(zonal["kind"] == "shortfall", -zonal["mw"])
    return signed.groupby(zonal["period"]).sum().reindex(range(1, len(day.starts) + 1), fill_value=0).to_numpy()


def a_battery_holds_what_it_gives(day):
    """The round trip's loss is taken on charging."""
    for name, battery in day.entities[day.entities["kind"] == "battery"].iterrows():
        start_mwh = day.tables["initial_conditions"].set_index("entity").loc[name, "stored_mwh"]
        for who, mw, closing in (
            ("the ISP", day.by_period("isp_schedule", "schedule_mw")[name], "isp_closing_state"),
            ("real time", delivered_mw(day.story, day.tables, day.day)[name], "real_time_closing_state"),
        ):
            stored_mwh = start_mwh - (mw.clip(lower=0) + mw.clip(upper=0) * battery["efficiency"]).cumsum() * 0.25
            rerun = day.story.on_demand.get(day.day)
            if who == "the ISP" and rerun and any(outage.entity == name for outage, _ in day.outages()):
                # The second run starts from what the outage left of the first one's schedule.
                reported_mwh = day.by_period("isp_schedule", "stored_mwh")[name]
                last = rerun + calendar.quarters_per_isp_period(day.day) - 1
                stored_mwh.loc[rerun:] += reported_mwh[last] - stored_mwh[last]
            if stored_mwh.min() < -0.02 or stored_mwh.max() > battery["storage_mwh"] + 0.02:
                yield f"{who} takes {name} from {stored_mwh.min()} to {stored_mwh.max()} MWh"
            if abs((left_mwh := day.tables[closing].set_index("entity").loc[name, "stored_mwh"]) - stored_mwh.iloc[-1]) > 0.02:  # fmt: skip
                yield f"{who} leaves {name} with {left_mwh} MWh, not {stored_mwh.iloc[-1]}"


def reserve_is_backed_by_room_and_energy(day):
    isp = day.tables["isp_schedule"]
    rows = isp.assign(award_mw=isp[RESERVES_UP].sum(axis=1), pmax_mw=isp["configuration"].map(day.units["pmax_mw"]))
    rows = rows[rows["entity"].map(day.entities["kind"]) != "pumping"]
    yield from _each(rows[rows["schedule_mw"] + rows["award_mw"] > rows["pmax_mw"] + MW], "an award without room")
    limits = day.story.frames.get("daily_limits", pd.DataFrame(columns=["day", "entity", "max_mwh"]))
    gave_way = set(day.tables["isp_relaxation"]["area"])
    for limit in limits[(limits["day"] == day.day) & ~limits["entity"].isin(gave_way)].itertuples():
        own = rows[rows["entity"] == limit.entity]
        if own["schedule_mw"].sum() * 0.25 > limit.max_mwh + 0.02 or (limit.max_mwh == 0 and own["award_mw"].any()):
            yield f"{limit.entity} is scheduled or awarded beyond its {limit.max_mwh} MWh"


def the_schedule_is_continuous_across_isp_runs(day):
    """A unit that is on in two periods running keeps to its ramp, unless an outage forces it or the run says so."""
    isp, minutes = day.tables["isp_schedule"], 15 * calendar.quarters_per_isp_period(day.day)
    excused = {*day.tables["isp_relaxation"]["area"], *(outage.entity for outage, _ in day.outages())}
    for name, rows in isp[~isp["entity"].isin(excused)].groupby("entity"):
        steady = (rows["phase"] == "on") & (rows[["phase", "configuration"]] == rows[["phase", "configuration"]].shift()).all(axis=1)  # fmt: skip
        rise, (up, down) = rows["schedule_mw"].diff(), (rows["configuration"].map(day.units[f"ramp_{way}_mw_per_min"]) * minutes for way in ("up", "down"))  # fmt: skip
        yield from _each(rows[steady & ((rise > up + MW) | (-rise > down + MW))], "beyond its ramp")
        if day.entities.loc[name].get("desync_h", 0) > 0:
            yield from _each(rows[(rows["phase"] == "off") & (rows["phase"].shift() == "on") & (minutes == 15)], "stops without a descent")  # fmt: skip


def a_day_starts_where_real_time_ended(day):
    if day.before is None:
        return
    ended_mw = day.before.by_period("rtbm_dispatch", "dispatch_mw").iloc[-1]
    disturbed = [outage.entity for outage, _ in day.outages()]
    started_mw = day.by_period("rtbm_dispatch", "start_mw").iloc[0]
    for name in ended_mw.index.difference(disturbed):
        if abs(started_mw[name] - ended_mw[name]) > MW:
            yield f"{name} ended at {ended_mw[name]} MW and starts at {started_mw[name]}"
    closing = day.before.tables["real_time_closing_state"].set_index("entity")["stored_mwh"].dropna()
    opening = day.tables["initial_conditions"].set_index("entity")["stored_mwh"].dropna()
    yield from [f"the charge of {closing.to_dict()} becomes {opening.to_dict()}"] * (not closing.equals(opening))


def who_does_as_told_has_no_imbalance(day):
    """Beyond what nobody instructed. Every meter of a story follows its instruction."""
    rows = day.money.merge(day.dispatch[["period", "entity", "uninstructed_mw"]])
    # An entity that leaves AGC takes some seconds to let go of its aFRR, which is then imbalance.
    afrr = day.tables["afrr_dispatch"].merge(day.tables["rtbm_agc"][["period", "entity"]], how="left", indicator=True)
    lost = afrr[(afrr["lost_mw"] != 0) | (afrr["_merge"] == "left_only")]
    disturbed = pd.MultiIndex.from_frame(rows[["period", "entity"]]).isin(pd.MultiIndex.from_frame(lost[["period", "entity"]]))  # fmt: skip
    rows = rows[~disturbed & rows["flag"].isna() & (rows["kind"] != "load_portfolio")]
    yield from _each(rows[(rows["final_imbalance_mwh"].astype(float) - rows["uninstructed_mw"] * 0.25).abs() > 0.004], "an imbalance")  # fmt: skip


INVARIANTS = (
    money_sums_to_zero,
    instructions_add_up,
    what_an_outage_takes_is_no_activation_and_is_not_paid,
    a_price_is_that_of_an_activated_step,
    zones_split_only_behind_a_full_corridor_and_nothing_circulates,
    demand_is_met_once,
    a_battery_holds_what_it_gives,
    reserve_is_backed_by_room_and_energy,
    the_schedule_is_continuous_across_isp_runs,
    a_day_starts_where_real_time_ended,
    who_does_as_told_has_no_imbalance,
)


def breaches(story, results):
    """The first of each invariant on each day, by the invariant's name."""
    found, before = {}, None
    for each in results:
        before = day = Day(story, each, before)
        for invariant in INVARIANTS:
            if breach := next(invariant(day), None):
                found.setdefault(invariant.__name__, f"{day.day}: {breach}")
    return found
