"""The same checks in plain pandas, for the commands that must answer sooner than Great Expectations can be imported."""

import math
from collections.abc import Sequence

import pandas as pd

from zygos.validation.checks import Check


def plain_engine(name: str, rows: pd.DataFrame, checks: Sequence[Check]) -> dict[str, list[int]]:
    """An `Engine` for `validate`: by check, the indices of the rows that fail it."""
    failed = {
        check.name: rows.index[_fails(check, rows[check.column]).to_numpy(bool, na_value=False)].tolist()
        for check in checks
    }
    return {name: indices for name, indices in failed.items() if indices}


def _fails(check: Check, values: pd.Series) -> pd.Series:
    if check.kind == "between":
        return (values < check.low) | (values > (math.inf if check.high is None else check.high))
    if check.kind == "in_set":
        return values.notna() & ~values.isin(check.allowed)
    if check.kind == "unique":
        return values.duplicated(keep=False)
    return values.isna() if check.kind == "not_null" else values.notna()
