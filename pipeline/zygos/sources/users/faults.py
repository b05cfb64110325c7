"""What a meter or a historian writes where it has no sound reading: a state, a quality code, or an error code."""

import re

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from zygos.sources.text.clocks import fault
from zygos.sources.text.document import Document
from zygos.sources.text.numbers import tidy
from zygos.sources.text.quality import UNCLEAR_CODES, is_state, quality_of, scheme_of

_FULL_REGISTERS = [2**bits - less for bits in (15, 16, 23, 24, 31, 32) for less in (0, 1)]
_ERROR_CODE = re.compile("|".join([r"9{3,}8?", r"8{4,}", r"340282\d*", *map(str, _FULL_REGISTERS)]))
"""The digits of a full register, of all nines, or of the largest float, wherever the decimal point stands."""
_FAR = 3


def states(document: Document, name: str, cells: pd.Series) -> pd.Series:
    """Which of a reading's distinct `cells` hold a state word, such as `I/O Timeout`. The first ones are noted."""
    tidied = tidy(cells)
    listed = [each.strip().lower() for each in document.options.missing or () if isinstance(each, str)]
    found = is_state(tidied) | tidied.isin(listed)
    if found.any():
        words = ", ".join(repr(text[:40]) for text in cells[found].iloc[:3])
        document.note(f"where {name} is {words}, there is no reading", cells.index[found][0])
    return found


def name_error_codes(document: Document, name: str, numbers: pd.Series, rows: NDArray[np.intp]) -> pd.Series:
    """A reading's distinct `numbers`, blank where the `missing` option lists them. `rows` has each row's position.

    A number is noted if it has the digits of an error code and is far from the other readings. It is left standing.
    """
    listed = [each for each in document.options.missing or () if not isinstance(each, str)]
    numbers = numbers.mask(numbers.isin(listed))
    values = numbers.to_numpy(float)
    extremes = np.argsort(-np.nan_to_num(np.abs(values)))[:5]
    codes = [at for at in extremes if _ERROR_CODE.fullmatch(re.sub(r"e.*|\D", "", f"{values[at]:.11e}").rstrip("0"))]
    others = np.abs(values[rows[~np.isin(rows, codes)]]) if codes else np.zeros(0)
    if len(others := others[others > 0]):
        for at in (at for at in codes if abs(values[at]) > _FAR * np.quantile(others, 0.9)):
            cause = f"{name} is {values[at]:.12g}, which looks like an error code, but is used as a reading"
            document.note(f"{cause}; to make it a gap, set `missing = [{values[at]:.12g}]`", numbers.index[at])
    return numbers


def qualities(document: Document, cells: pd.Series, *, required: bool) -> pd.Series:
    """`good`, `bad` or blank for each row. Unless the column is `required`, unclear codes are passed over."""
    words = [word for word in cells.unique().tolist() if word]
    scheme = document.options.quality_codes or scheme_of(words)
    document.options = document.options.model_copy(update={"quality_codes": scheme})  # It holds for all of the file.
    meanings = {word: quality_of(word, scheme) for word in words}
    if unclear := [word for word, meaning in meanings.items() if meaning is None]:
        if required:
            raise fault(document, "quality", cells, unclear[0], f"which {UNCLEAR_CODES}")
        document.note(f"its quality is not used, as {unclear[0]} {UNCLEAR_CODES}")
    elif not required and (unknown := [word for word, meaning in meanings.items() if meaning not in ("good", "bad")]):
        document.note(f"the readings whose quality is {', '.join(map(repr, unknown[:3]))} are taken to be good")
    return cells.map(meanings).astype("str")
