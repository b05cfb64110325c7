"""Whether an entity can deliver its awards: the reserve parts of constraint 10, and 16."""

from collections.abc import Iterator

from zygos_models.breach import TOLERANCE, Breach
from zygos_models.entities import Unit
from zygos_models.isp.audit.output import limits_mw
from zygos_models.isp.audit.row import Row
from zygos_models.isp.settings import IspSettings
from zygos_models.market import Participant


def award_breaches(participant: Participant, rows: list[Row], settings: IspSettings) -> Iterator[Breach]:
    for row in rows:
        awarded = {product for product, mw in row.awards.items() if abs(mw) > TOLERANCE}
        if not awarded:
            continue
        if row.unit is None or row.phase != "on":
            yield Breach("10", participant.name, row.t, f"it has an award in phase {row.phase}")
            continue
        for what, mw, most_mw in _needs(participant, row, row.unit, settings):
            if mw > most_mw + TOLERANCE:
                yield Breach("10", participant.name, row.t, f"{what}: {mw:g} MW, with {most_mw:g} possible")
        kinds = {product.split("_")[0] for product in awarded}
        if participant.entity.kind in ("load_portfolio", "res_portfolio") and {"afrr", "mfrr"} <= kinds:
            yield Breach("16", participant.name, row.t, "it is awarded both aFRR and mFRR")
        if (storage := participant.entity.storage) is not None:
            levels_mwh = rows[row.t - 1].stored_mwh if row.t else participant.initial_stored_mwh, row.stored_mwh
            spare_mwh = {"up": min(levels_mwh), "down": (storage.capacity_mwh - max(levels_mwh)) / storage.efficiency}
            for way, mwh in spare_mwh.items():
                if settings.battery_backing_h * _sum(row, way, "fcr", "afrr", "mfrr") > mwh + TOLERANCE:
                    yield Breach("storage", participant.name, row.t, f"{mwh:g} MWh cannot back its {way}ward awards")


def _sum(row: Row, way: str, *kinds: str) -> float:
    return sum(row.awards[f"{kind}_{way}"] for kind in kinds)


def _needs(participant: Participant, row: Row, unit: Unit, settings: IspSettings) -> Iterator[tuple[str, float, float]]:
    """What is asked, and the most that can be."""
    for product, mw in row.awards.items():
        offers = participant.capacity_offers.get((unit.name, product))
        offered_mw = max((step.to_mw for step in offers[row.t]), default=0.0) if offers else 0.0
        yield product, mw, min(unit.reserve_mw.get(product, 0.0), offered_mw)
        yield f"a negative {product}", -mw, 0.0
    low_mw, high_mw = limits_mw(participant, row)
    if participant.mandatory_mw[row.t] > 0:
        low_mw = max(low_mw, participant.mandatory_mw[row.t])
    raising, lowering = ("up", "down") if participant.entity.sign > 0 else ("down", "up")
    for way, room_mw, rate in (
        (raising, high_mw - row.mw, unit.ramp_up_mw_per_min),
        (lowering, row.mw - low_mw, unit.ramp_down_mw_per_min),
    ):
        yield f"room for the {way}ward awards", _sum(row, way, "fcr", "afrr", "mfrr"), room_mw
        yield f"ramp for aFRR and mFRR {way}", _sum(row, way, "afrr", "mfrr"), settings.reserve_minutes * rate
        yield f"AGC ramp for aFRR {way}", _sum(row, way, "afrr"), settings.reserve_minutes * unit.agc_ramp_mw_per_min
    if _sum(row, "up", "afrr") + _sum(row, "down", "afrr") > TOLERANCE:
        yield "room below the AGC maximum", _sum(row, raising, "afrr"), unit.agc_max_mw - row.mw
        if unit.agc_min_mw:
            yield "room above the AGC minimum", _sum(row, lowering, "afrr"), row.mw - unit.agc_min_mw
