"""The result of a rule: a sentence for each offending row, indexed like the rows."""

from collections.abc import Hashable, Mapping

import pandas as pd


def sentences(by_index: Mapping[Hashable, str]) -> pd.Series:
    """From sentences by row index."""
    return pd.Series(by_index, dtype="str")


def where(offending: pd.DataFrame, template: str) -> pd.Series:
    """A sentence for each offending row: `template`, formatted with its cells."""
    if offending.empty:
        return sentences({})
    return sentences({index: template.format_map(row) for index, row in offending.to_dict("index").items()})
