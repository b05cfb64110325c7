"""A small site with every input supplied, whose results can be worked out by hand.

All day, COAL is scheduled at 200 MW and GAS at 100 MW against a load of 300 MW. In periods 41 to 44 the load is 60 MW
higher than forecast the day before, which the short-term forecast sees: SHOP sheds 10 MW at 70 €/MWh
and GAS adds 50 MW at 90 €/MWh. The measured load is then 10 MW lower, by what SHOP sheds.
"""

from datetime import date, timedelta

import pandas as pd

from zygos_models import calendar

DAY = date(2026, 4, 29)
PEAK = range(41, 45)


def stamp(instant):
    return f"{instant:%Y-%m-%dT%H:%M:%SZ}"


def small_site(day=DAY):
    """File name → text."""
    starts = list(enumerate(calendar.period_starts(day), 1))
    whole_day = f"{stamp(calendar.day_start(day))},{stamp(calendar.day_end(day))}"
    meters = {"COAL": (200, 200), "GAS": (100, 146), "SHOP": (30, 20), "TOWN": (300, 360)}
    history = pd.date_range(calendar.day_start(day - timedelta(days=20)), calendar.day_start(day), freq="15min")[:-1]
    cycles = pd.date_range(calendar.day_start(day), periods=100, freq="4s")
    tables = {
        "entities": [
            "entity,kind,provider,bus,pmax_mw,pmin_mw,afrr_up_mw",
            "COAL,thermal,ALPHA,NORTH,200,80,",
            "GAS,thermal,ALPHA,SOUTH,300,50,40",
            "SHOP,load_portfolio,BETA,FEEDER,10,,",
            "TOWN,other_load,BETA,,,,",
        ],
        "buses": ["bus,level,load_share,ordc_share", "NORTH,transmission,0,0", "SOUTH,transmission,29,0", "FEEDER,distribution,1,0"],
        "lines": ["line,from_bus,to_bus,reactance_pu,limit_mw", "N-S,NORTH,SOUTH,0.1,150", "S-F,SOUTH,FEEDER,0.5,40"],
        "system": [
            "series,start,end,value",
            f"load_forecast,{whole_day},300",
            *(
                f"{series},{stamp(s)},{stamp(s + calendar.PERIOD)},{peak_mw if p in PEAK else 300}"
                for series, peak_mw in (("load_actual", 350), ("residual_load_short_term", 360)) for p, s in starts
            ),
        ],
        "requirements": ["day,product,required_mw", f"{day},afrr_up,25"],
        "initial_conditions": ["day,entity,output_mw,hours_in_state", f"{day},COAL,200,30", f"{day},GAS,100,30", f"{day},SHOP,0,30"],
        "schedules": [
            "day,period,entity,mw",
            *(f"{day},{p},{name},{mw}" for name, mw in {"COAL": 200, "GAS": 100, "SHOP": 0, "TOWN": 300}.items() for p, _ in starts),
        ],
        "energy_offers": [
            "day,entity,direction,from_mw,to_mw,price_eur_per_mwh",
            *(f"{day},{offer}" for offer in ("COAL,up,0,200,40", "COAL,down,0,200,20", "GAS,up,0,300,90", "GAS,down,0,300,60", "SHOP,up,0,10,70", "SHOP,down,0,10,5")),
        ],
        "capacity_offers": ["day,entity,product,from_mw,to_mw,price_eur_per_mw_h", f"{day},GAS,afrr_up,0,40,8"],
        "meters": [
            "entity,start,mw",
            *(f"{name},{stamp(s)},{mw[p in PEAK]}" for name, mw in meters.items() for p, s in starts),
            *(f"SHOP,{stamp(s)},30" for s in history),
        ],
        "afrr_signals": ["entity,time,baseline_mw,scada_mw", *(f"SHOP,{stamp(t)},30,{30 + 0.6 * (-1) ** i}" for i, t in enumerate(cycles))],
    }  # fmt: skip
    return {f"{name}.csv": "\n".join(lines) + "\n" for name, lines in tables.items()}


def write_site(folder, day=DAY, **edits):
    """Each keyword names a table, and gives (old, new) text to replace in it, its whole text, or None to leave it out."""
    folder.mkdir(exist_ok=True)
    files = small_site(day)
    for table, edit in edits.items():
        name = f"{table}.csv"
        if isinstance(edit, tuple):
            assert edit[0] in files[name]
        files[name] = files[name].replace(*edit, 1) if isinstance(edit, tuple) else edit
    for name, text in files.items():
        if text is not None:
            (folder / name).write_text(text)
    return folder


def write_days(folder, days, without_initial=()):
    """The small site on consecutive days. Those `without_initial` start from the day before's closing state."""
    write_site(folder, days[0])
    for day in days[1:]:
        for name, text in small_site(day).items():
            if name == "meters.csv":
                text = "\n".join(text.splitlines()[: 1 + 4 * calendar.period_count(day)]) + "\n"
            if name not in ("entities.csv", "buses.csv", "lines.csv") and not (
                name == "initial_conditions.csv" and day in without_initial
            ):
                (folder / f"{day}_{name}").write_text(text)
    return folder
