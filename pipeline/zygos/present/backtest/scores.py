"""The days' comparisons as one set of tables, and their summary: mean absolute errors, correlations and directions."""

from collections.abc import Iterator, Mapping, Sequence

import numpy as np
import pandas as pd

from zygos_models.errors import InputError

_FORECASTS = ("naive", "median", "day_ahead")
_GOAL_PERCENT = 10
_COLUMNS = [
    *("what", "unit", "cases", "zygos_error", "within_10_percent", "paired_cases", "zygos_paired", "naive_paired"),
    *("basis", "median_error", "day_ahead_error", "best_simple", "ratio_to_best", "correlation"),
    *("right_direction_percent", "naive_right_direction_percent"),
]
Line = dict[str, object]


def scored(days: Sequence[Mapping[str, pd.DataFrame]]) -> dict[str, pd.DataFrame]:
    """The `summary`, and each of the days' tables over all days."""
    if not any(len(rows) for tables in days for rows in tables.values()):
        raise InputError(
            "there is nothing to compare: the days must run, and need IPTO's SystemRealizationSCADA or IMBABE files, "
            "ENTSO-E's output by fuel, or a day-ahead price"
        )
    found = {name: pd.concat([tables[name] for tables in days], ignore_index=True) for name in days[0]}
    basis = min(basis for rows in found.values() for basis in rows["basis"].unique())
    summary = pd.DataFrame(_lines(found), columns=_COLUMNS).query("cases > 0").assign(basis=basis)
    digits = dict.fromkeys(_COLUMNS, 1) | {"ratio_to_best": 2, "correlation": 2}
    summary = summary.round(digits).astype({"within_10_percent": "Int64", "best_simple": "str"})
    return {"summary": summary.reset_index(drop=True), **found}


def _lines(found: Mapping[str, pd.DataFrame]) -> Iterator[Line]:
    for fuel, rows in found["fuels"].groupby("fuel"):
        percent = 100 * rows.filter(like="_error").rename(columns=lambda name: name.removesuffix("_error"))
        within = int((percent["zygos"].abs() <= _GOAL_PERCENT).sum())
        yield _errors(f"{fuel}, daily energy", "%", percent) | {"within_10_percent": within}
    units = found["units"].rename(columns=lambda name: name.removesuffix("_mwh"))
    yield _errors("each unit, daily energy", "MWh", _less_actual(units))
    for name, rows in found["prices"].groupby("price", sort=False):
        yield _by_period(str(name), "EUR/MWh", rows)
    directions = found["directions"]
    yield _by_period("system_imbalance", "MW", directions) | {
        "right_direction_percent": _right_percent(directions, "zygos"),
        "naive_right_direction_percent": _right_percent(directions, "naive"),
    }
    yield _by_period("nodal_system_price", "EUR/MWh", found["nodal"])


def _less_actual(rows: pd.DataFrame) -> pd.DataFrame:
    return rows.filter(["zygos", *_FORECASTS]).sub(rows["actual"], axis=0)


def _errors(what: str, unit: str, errors: pd.DataFrame) -> Line:
    """Zygos is set against each forecast only over the cases for which both have a figure.

    The best simple forecast is the one against which it does worst.
    """
    errors = errors.reindex(columns=["zygos", *_FORECASTS]).astype(float).abs().dropna(subset="zygos")
    paired = {name: errors[["zygos", name]].dropna() for name in _FORECASTS}
    ratios = {name: rows["zygos"].mean() / rows[name].mean() for name, rows in paired.items() if rows[name].mean() > 0}
    best = max(ratios, key=ratios.__getitem__, default=None)
    return {
        **{"what": what, "unit": unit, "cases": len(errors), "zygos_error": errors["zygos"].mean()},
        **{"paired_cases": len(paired["naive"]), "zygos_paired": paired["naive"]["zygos"].mean()},
        **{"naive_paired": errors["naive"].mean(), "median_error": errors["median"].mean()},
        **{"day_ahead_error": errors["day_ahead"].mean(), "best_simple": best},
        "ratio_to_best": ratios[best] if best else np.nan,
    }


def _by_period(what: str, unit: str, rows: pd.DataFrame) -> Line:
    """The errors, and the mean of each day's correlation with the real figures. A flat day has none."""
    days = (own[["zygos", "actual"]].dropna() for _, own in rows.groupby("day"))
    correlations = pd.Series(
        [own["zygos"].corr(own["actual"]) for own in days if (own.nunique() > 1).all()], dtype=float
    )
    return _errors(what, unit, _less_actual(rows)) | {"correlation": correlations.mean()}


def _right_percent(directions: pd.DataFrame, forecast: str) -> float:
    """The share of periods in which it is short when the system was, and long when that was."""
    rows = directions.dropna(subset=forecast)
    return float(100 * (np.sign(rows[forecast]) == np.sign(rows["actual"])).mean())
