"""The reference site's entities.

Names and capacities are those of the real fleet, as IPTO's files list it; the batteries' are a third party's estimates
from SCADA. Dates are approximate, and all technical data is typical of the technology, not declared by the owners. The
portfolios, BATTERY_1, the engines and the contracted turbine are invented.
"""

from datetime import date
from itertools import cycle

from zygos.sources.entsoe.exchanges import BORDERS

Row = dict[str, object]

# Name, MW, bus, names in the SCADA workbook.
_LIGNITE = [
    ("AG_DIMITRIOS1", 274, "KOZANI", ["ΑΓ. ΔΗΜΗΤΡΙΟΣ 1"]),
    ("AG_DIMITRIOS2", 274, "KOZANI", ["ΑΓ. ΔΗΜΗΤΡΙΟΣ 2"]),
    ("AG_DIMITRIOS3", 283, "KOZANI", ["ΑΓ. ΔΗΜΗΤΡΙΟΣ 3"]),
    ("AG_DIMITRIOS4", 283, "KOZANI", ["ΑΓ. ΔΗΜΗΤΡΙΟΣ 4"]),
    ("AG_DIMITRIOS5", 342, "KOZANI", ["ΑΓ. ΔΗΜΗΤΡΙΟΣ 5"]),
    ("KARDIA3", 280, "KOZANI", ["ΚΑΡΔΙΑ 3"]),
    ("KARDIA4", 280, "KOZANI", ["ΚΑΡΔΙΑ 4"]),
    ("MEGALOPOLI3", 255, "MEGALOPOLI", ["ΜΕΓΑΛΟΠΟΛΗ 3"]),
    ("MEGALOPOLI4", 256, "MEGALOPOLI", ["ΜΕΓΑΛΟΠΟΛΗ 4"]),
    ("MELITI", 289, "KOZANI", ["ΜΕΛΙΤΗ"]),
    ("PTOLEMAIDA5", 616, "KOZANI", ["ΠΤΟΛΕΜΑΙΔΑ 5"]),
]
# Name, MW, efficiency, bus, names in the SCADA workbook, which lists gas and steam turbines apart.
_COMBINED_CYCLE = [
    ("ALIVERI5", 417, 0.58, "EVIA", ["ΑΛΙΒΕΡΙ 5"]),
    ("LAVRIO4", 550, 0.49, "ATTICA", [f"ΛΑΥΡΙΟ 4 ({part})" for part in ("GT1", "GT2", "GT3", "ST")]),
    ("LAVRIO5", 378, 0.56, "ATTICA", ["ΛΑΥΡΙΟ 5"]),
    ("KOMOTINI", 476, 0.51, "THRACE", [f"ΚΟΜΟΤΗΝΗ ({part})" for part in ("GT1", "GT2", "ST")]),
    ("MEGALOPOLI_V", 811, 0.57, "MEGALOPOLI", [f"ΜΕΓΑΛΟΠΟΛΗ 5 ({part})" for part in ("GT1", "GT2", "ST")]),
    ("HERON_CC", 422, 0.56, "VIOTIA", ["ΘΗΣ ΗΡΩΝ"]),
    ("ELPEDISON_THESS", 400, 0.55, "THESSALONIKI", []),
    ("ELPEDISON_THISVI", 410, 0.54, "VIOTIA", []),
    ("THESSALONIKI_CC", 400, 0.55, "THESSALONIKI", []),
    ("THISVI_CC", 410, 0.54, "VIOTIA", []),
    ("ALOUMINIO", 334, 0.53, "VIOTIA", [f"ΑΛΟΥΜΙΝΙΟ ({part})" for part in ("GT1", "GT2", "ST")]),
    ("PROTERGIA_CC", 433, 0.575, "VIOTIA", []),
    ("KORINTHOS_POWER", 433, 0.565, "KORINTHOS", []),
    ("AG_NIKOLAOS2", 806, 0.62, "VIOTIA", []),
    ("KOMOTINI_POWER", 858, 0.625, "THRACE", []),
]
_HYDRO = [
    ("KREMASTA", 437, "ACHELOOS", ["ΚΡΕΜΑΣΤΑ"]),
    ("KASTRAKI", 320, "ACHELOOS", ["ΚΑΣΤΡΑΚΙ"]),
    ("STRATOS1", 150, "ACHELOOS", ["ΣΤΡΑΤΟΣ 1"]),
    ("ILARIONAS", 154, "KOZANI", ["ΙΛΑΡΙΩΝ"]),
    ("POLYFYTO", 375, "KOZANI", ["ΠΟΛΥΦΥΤΟ"]),
    ("SFIKIA", 315, "THESSALONIKI", ["ΣΦΗΚΙΑ"]),
    ("ASOMATA", 108, "THESSALONIKI", ["ΑΣΩΜΑΤΑ"]),
    ("THESAVROS1", 128, "THRACE", ["ΘΗΣΑΥΡΟΣ"]),
    ("THESAVROS2", 128, "THRACE", ["ΘΗΣΑΥΡΟΣ"]),
    ("THESAVROS3", 128, "THRACE", ["ΘΗΣΑΥΡΟΣ"]),
    ("PLATANOVRYSI", 116, "THRACE", ["ΠΛΑΤΑΝΟΒΡΥΣΗ"]),
    ("POURNARI1", 300, "EPIRUS", ["ΠΟΥΡΝΑΡΙ"]),
    ("POURNARI2", 34, "EPIRUS", ["ΠΟΥΡΝΑΡΙ 2"]),
    ("P_AOOU", 210, "EPIRUS", ["ΑΩΟΣ"]),
    ("LADONAS", 70, "MEGALOPOLI", ["ΛΑΔΩΝΑΣ"]),
    ("PLASTIRAS", 130, "THESSALY", ["ΠΛΑΣΤΗΡΑΣ"]),
    ("EDESSAIOS", 19, "THESSALONIKI", ["ΕΔΕΣΣΑΙΟΣ"]),
    ("AGRAS", 50, "THESSALONIKI", ["ΑΓΡΑΣ"]),
]
_PUMPS = [("SFIKIA", 315, "THESSALONIKI"), *((f"THESAVROS{n}", 128, "THRACE") for n in (1, 2, 3))]
# The SCADA workbook lists these under hydro, but the market counts them as renewables.
_SMALL_HYDRO = ["ΣΤΡΑΤΟΣ 2", "ΜΑΚΡΟΧΩΡΙ", "ΛΟΥΡΟΣ", "ΓΚΙΩΝΑ"]
# Name in the SCADA workbook, MW, and MWh where it could be estimated.
_BATTERIES = [
    ("MYT_02SB", 330, 766), ("OPT_01SB", 50, 113), ("OPT_03SB", 50, 104), ("ENE_01SB", 49, 107),
    ("MYT_01SB", 48, 124), ("SUS_02SB", 30, 72), ("PPC_01SB", 25, 61), ("PPC_02SB", 25, 60),
    ("ENW_02SB", 25, None), ("ENW_03SB", 25, None), ("SUS_01SB", 22, 55), ("STO_01SP", 21, 43),
    ("SUS_03SB", 20, 50), ("ENW_01SB", 18, None), ("STO_02SP", 18, 59), ("STO_03SP", 10, 40),
]  # fmt: skip
_TYPICAL_STORAGE_H = 2
_BATTERY_BUSES = ("THESSALY", "KOZANI", "VIOTIA", "THESSALONIKI")
"""The grid is invented, so the batteries take these in turn."""
CRETE = "CRETE"
"""The entity that takes what the mainland sends to Crete."""
BORDER_TRADES = {
    f"{way.upper()}S_{country}": (way, f"day_ahead_{way}_{country.lower()}")
    for way in ("import", "export")
    for country in BORDERS
}
"""The entities that hold each border's day-ahead trades, with their kind and the series of those trades."""
STEAM_LED_MW = {"ALOUMINIO": 135}
"""Plants that always run for a factory's steam, and seldom above this output."""
_MINIMUM_MW = {"ALOUMINIO": 100, "PTOLEMAIDA5": 183, "MEGALOPOLI_V": 240}
"""Where the real offers, volumes or output show a minimum far from the technology's."""
_PROVIDERS = {
    "METLEN": ("ALOUMINIO", "PROTERGIA_CC", "AG_NIKOLAOS2", "MYT_"),
    "ELPEDISON": ("ELPEDISON_", "THESSALONIKI_CC", "THISVI_CC"),
    "HERON": ("HERON",),
    "KORINTHOS_POWER": ("KORINTHOS_POWER",),
    "KOMOTINI_POWER": ("KOMOTINI_POWER",),
    **{prefix: (f"{prefix}_",) for prefix in ("OPT", "ENE", "SUS", "ENW", "STO")},
}
"""By how their units' names begin. Every other real unit is PPC's. A battery's provider is assumed from its name."""

# The old name, the new one, and the other spellings of either.
_RENAMED = [
    ("ELPEDISON_THESS", "THESSALONIKI_CC", ["ELPEDISON_THES_G"]),
    ("ELPEDISON_THISVI", "THISVI_CC", ["ELPEDISON_THIS_G", "ELPEDISON_THISVI (ST)"]),
]
_RENAMED_ON = date(2026, 1, 29)
_BATTERIES_FROM = date(2026, 6, 18)
"""The first day on which SCADA is known to list batteries. Some came later, and their dates are not known."""
_COMMISSIONED = {
    "PTOLEMAIDA5": date(2023, 1, 1),
    "AG_NIKOLAOS2": date(2023, 6, 1),
    "KOMOTINI_POWER": date(2025, 6, 1),
    "RES_PORTFOLIO_C": date(2024, 1, 1),
    CRETE: date(2026, 1, 1),
    **{new: _RENAMED_ON for _, new, _ in _RENAMED},
    **{name: _BATTERIES_FROM for name, _, _ in _BATTERIES},
}
_DECOMMISSIONED = {
    "KARDIA3": date(2021, 6, 1),
    "KARDIA4": date(2021, 6, 1),
    "MEGALOPOLI3": date(2022, 7, 1),
    "AG_DIMITRIOS1": date(2025, 1, 1),
    "AG_DIMITRIOS2": date(2025, 1, 1),
    "MEGALOPOLI4": date(2025, 1, 1),
    **dict.fromkeys(("MELITI", "HERON1", "HERON2", "HERON3"), date(2026, 1, 1)),
    **dict.fromkeys(("AG_DIMITRIOS3", "AG_DIMITRIOS4", "AG_DIMITRIOS5"), date(2026, 6, 1)),
    **{old: _RENAMED_ON for old, _, _ in _RENAMED},
    "BATTERY_1": _BATTERIES_FROM,
}


def _reserves(fcr_mw: float, afrr_mw: float, mfrr_mw: float) -> Row:
    capability = {"fcr": fcr_mw, "afrr": afrr_mw, "mfrr": mfrr_mw}
    return {f"{name}_{way}_mw": round(mw) for name, mw in capability.items() for way in ("up", "down") if mw}


def _ramps(mw_per_min: float) -> Row:
    return {"ramp_up_mw_per_min": round(mw_per_min, 1), "ramp_down_mw_per_min": round(mw_per_min, 1)}


def _starts(pmin_mw: int, **sync_h_and_steps: tuple[float, int]) -> Row:
    row: Row = {"pmin_mw": pmin_mw}
    for state, (sync_h, steps) in sync_h_and_steps.items():
        row[f"sync_{state}_h"] = sync_h
        row[f"soak_{state}_mw"] = " ".join(str(round(pmin_mw * n / steps)) for n in range(1, steps + 1))
    return row


def _lignite(name: str, mw: int, bus: str) -> Row:
    return {
        **{"entity": name, "kind": "thermal", "fuel": "lignite", "pmax_mw": mw, "bus": bus},
        **{"efficiency": 0.41 if mw > 500 else 0.33, "start_cost_eur": 200 * mw, "no_load_cost_eur_per_h": 4 * mw},
        **{"min_up_h": 16, "min_down_h": 8, "hot_to_warm_h": 12, "hot_to_cold_h": 48, "desync_h": 1},
        **_starts(_MINIMUM_MW.get(name, round(0.5 * mw)), hot=(2, 4), warm=(4, 6), cold=(6, 8)),
        **_ramps(0.012 * mw),
        **_reserves(0.03 * mw, 0, 0.09 * mw),
    }


def combined_cycle(name: str, mw: int, efficiency: float, bus: str) -> Row:
    """The row of a typical combined cycle of this size."""
    return {
        **{"entity": name, "kind": "thermal", "fuel": "gas", "pmax_mw": mw, "bus": bus},
        **{"efficiency": efficiency, "start_cost_eur": 45 * mw, "no_load_cost_eur_per_h": 4 * mw},
        **{"min_up_h": 5, "min_down_h": 3, "hot_to_warm_h": 11, "hot_to_cold_h": 72, "desync_h": 0.5},
        **_starts(_MINIMUM_MW.get(name, round(0.42 * mw)), hot=(0.5, 2), warm=(1, 4), cold=(2, 6)),
        **_ramps(0.05 * mw),
        **_reserves(0.06 * mw, 0.36 * mw, 0.36 * mw),
    }


def _in_parts(plant: Row) -> list[Row]:
    """One plant runs on two or three gas turbines, and one can burn oil. Three have narrower limits under AGC."""
    name, mw, pmin_mw = str(plant["entity"]), int(str(plant["pmax_mw"])), int(str(plant["pmin_mw"]))
    efficiency, bus = float(str(plant["efficiency"])), str(plant["bus"])
    if name == "LAVRIO4":
        smaller = combined_cycle(f"{name}_2X1", 2 * mw // 3, efficiency - 0.015, bus)
        return [smaller | {"plant": name}, plant | {"entity": f"{name}_3X1", "plant": name}]
    if name == "KOMOTINI":
        oil = combined_cycle(f"{name}_OIL", mw - 40, efficiency - 0.03, bus) | {
            "fuel": "oil",
            "alternative_fuel": True,
        }
        return [plant | {"entity": f"{name}_GAS", "plant": name}, oil | {"plant": name}]
    if name in ("LAVRIO5", "ALOUMINIO", "ELPEDISON_THISVI", "THISVI_CC"):
        return [plant | {"agc_min_mw": pmin_mw + 20, "agc_max_mw": mw - 10, "agc_ramp_mw_per_min": round(0.04 * mw, 1)}]
    return [plant]


def _gas_turbine(name: str) -> Row:
    return {
        **{"entity": name, "kind": "thermal", "fuel": "gas", "pmax_mw": 49, "pmin_mw": 20, "bus": "VIOTIA"},
        **{"efficiency": 0.38, "start_cost_eur": 1500, "min_up_h": 1, "min_down_h": 1},
        **_ramps(5),
        **_reserves(0, 0, 29),
    }


def _hydro(name: str, mw: int, bus: str) -> Row:
    reserves = _reserves(0.05 * mw, 0.5 * mw, mw) if mw >= 100 else _reserves(0, 0, mw)
    return {"entity": name, "kind": "hydro", "fuel": "water", "pmax_mw": mw, "bus": bus, **_ramps(0.2 * mw), **reserves}


def _pump(name: str, mw: int, bus: str) -> Row:
    return {"entity": f"{name}_PUMP", "kind": "pumping", "pumps_for": name, "pmax_mw": mw, "bus": bus}


def _battery(name: str, mw: int, mwh: int | None, bus: str) -> Row:
    storage = {"pmax_mw": mw, "storage_mwh": mwh or _TYPICAL_STORAGE_H * mw, "efficiency": 0.88}
    return {"entity": name, "kind": "battery", "bus": bus, **storage, **_reserves(0.2 * mw, 0.5 * mw, mw)}


def _invented() -> list[Row]:
    def load(name: str, mw: int, bus: str) -> Row:
        limits = {"max_up_h": 3, "max_activations": 3, "baseline_method": "high_x_of_y"}
        return {
            "entity": name,
            "kind": "load_portfolio",
            "provider": "AGGREGATOR_1",
            "pmax_mw": mw,
            "bus": bus,
            **limits,
            **_reserves(0, 0.1 * mw, 0.5 * mw),
        }

    def res(name: str, share: float, bus: str, **down: float) -> Row:
        return {
            "entity": name,
            "kind": "res_portfolio",
            "provider": "AGGREGATOR_2",
            "pmax_mw": round(14_000 * share),
            "bus": bus,
            "system_share": share,
            **down,
        }

    def engine(name: str, mw: int, bus: str) -> Row:
        return {
            "entity": name,
            "kind": "thermal",
            "fuel": "gas",
            "provider": "AGGREGATOR_1",
            "pmax_mw": mw,
            "bus": bus,
            "efficiency": 0.6,
            "mfrr_up_mw": mw,
            **_ramps(2),
        }

    return [
        load("LOAD_PORTFOLIO_A", 80, "VIOTIA"),
        load("LOAD_PORTFOLIO_B", 40, "ATTICA"),
        res("RES_PORTFOLIO_A", 0.08, "EVIA", afrr_down_mw=120),
        res("RES_PORTFOLIO_B", 0.12, "THESSALY", mfrr_down_mw=250),
        res("RES_PORTFOLIO_C", 0.25, "KOZANI", afrr_down_mw=120),
        _battery("BATTERY_1", 100, 200, "ATTICA") | {"provider": "AGGREGATOR_2"},
        engine("TRIAL_ENGINE", 18, "THESSALONIKI") | {"operation": "trial"},
        engine("COMMISSIONING_ENGINE", 12, "KORINTHOS") | {"operation": "commissioning"},
        _gas_turbine("CONTRACTED_TURBINE") | {"fuel": "oil", "contracted": True, "pmax_mw": 150},
        {
            "entity": "BIOGAS_PORTFOLIO",
            "kind": "controllable_res_portfolio",
            "provider": "AGGREGATOR_2",
            "pmax_mw": 30,
            "bus": "THESSALY",
            **_reserves(0, 0, 15),
        },
        engine("FEEDER_A_CHP", 4, "FEEDER_A_4"),
        engine("FEEDER_B_CHP", 12, "FEEDER_B_5"),
        engine("FEEDER_C_CHP", 9, "FEEDER_C_4"),
        *(
            {"entity": f"SUPPLIER_{n}", "kind": "other_load", "system_share": share}
            for n, share in enumerate((0.6, 0.25, 0.15), 1)
        ),
        {"entity": "LOSSES", "kind": "losses", "provider": "OPERATOR"},
        {"entity": "OTHER_RES", "kind": "other_res"},
        {"entity": "IMPORTS", "kind": "import"},
        {"entity": "EXPORTS", "kind": "export"},
        *({"entity": name, "kind": kind, "system_share": 0.0} for name, (kind, _) in BORDER_TRADES.items()),
    ]


def _provider(name: str) -> str:
    return next((provider for provider, beginnings in _PROVIDERS.items() if name.startswith(beginnings)), "PPC")


def entities() -> list[Row]:
    """The rows of `entities`, for all dates."""
    units = [
        *(_lignite(*unit[:-1]) for unit in _LIGNITE),
        *(row for unit in _COMBINED_CYCLE for row in _in_parts(combined_cycle(*unit[:-1]))),
        *(_gas_turbine(f"HERON{n}") for n in (1, 2, 3)),
        *(_hydro(*unit[:-1]) for unit in _HYDRO),
        *(_pump(*pump) for pump in _PUMPS),
        *(_battery(*battery, bus) for battery, bus in zip(_BATTERIES, cycle(_BATTERY_BUSES))),
    ]
    rows = [
        *(unit | {"provider": _provider(str(unit["entity"]))} for unit in units),
        {"entity": CRETE, "kind": "other_load", "system_share": 0.0},
        *_invented(),
    ]
    for row in rows:
        name = str(row["entity"])
        row.update(commissioned=_COMMISSIONED.get(name), decommissioned=_DECOMMISSIONED.get(name))
    return rows


def transitions() -> list[Row]:
    """The rows of `transitions`: LAVRIO4's changes between two and three gas turbines."""
    two, three = "LAVRIO4_2X1", "LAVRIO4_3X1"
    return [
        {"from_entity": two, "to_entity": three, "hot_h": 1.0, "warm_h": 1.5, "cold_h": 2.5},
        {"from_entity": three, "to_entity": two, "hot_h": 0.5, "warm_h": 0.5, "cold_h": 0.5},
    ]


def aliases() -> list[Row]:
    """The rows of `aliases`: the names in IPTO's SCADA workbook, and other names of the same unit."""
    named = [(unit[0], unit[-1]) for fleet in (_LIGNITE, _COMBINED_CYCLE, _HYDRO) for unit in fleet]
    named += [(f"HERON{n}", [f"ΗΡΩΝ {n}"]) for n in (1, 2, 3)] + [("OTHER_RES", _SMALL_HYDRO)]
    named += [(entity, [old, new, *spellings]) for old, new, spellings in _RENAMED for entity in (old, new)]
    named += [(name, [f"{name[:3]}_BZ1_{name[4:6]}_{name[6:]}"]) for name, _, _ in _BATTERIES]
    return [{"alias": alias, "entity": entity} for entity, names in named for alias in names]
