"""The operators, functions and constants that a case file can use. Every value is a matrix of two dimensions."""

from collections.abc import Callable
from typing import Any

import numpy as np

from zygos_models.market import Array

MOST_CELLS = 20_000_000
_COLUMN_NAMES = {
    "bus": "BUS_I BUS_TYPE PD QD GS BS BUS_AREA VM VA BASE_KV ZONE VMAX VMIN LAM_P LAM_Q MU_VMAX MU_VMIN",
    "branch": "F_BUS T_BUS BR_R BR_X BR_B RATE_A RATE_B RATE_C TAP SHIFT BR_STATUS ANGMIN ANGMAX PF QF PT QT MU_SF "
    "MU_ST MU_ANGMIN MU_ANGMAX",
    "gen": "GEN_BUS PG QG QMAX QMIN VG MBASE GEN_STATUS PMAX PMIN PC1 PC2 QC1MIN QC1MAX QC2MIN QC2MAX RAMP_AGC RAMP_10 "
    "RAMP_30 RAMP_Q APF MU_PMAX MU_PMIN MU_QMAX MU_QMIN",
    "gencost": "MODEL STARTUP SHUTDOWN NCOST COST",
    "dcline": "F_BUS T_BUS BR_STATUS PF PT QF QT VF VT PMIN PMAX QMINF QMAXF QMINT QMAXT LOSS0 LOSS1",
}
COLUMNS = {matrix: {name: i + 1 for i, name in enumerate(names.split())} for matrix, names in _COLUMN_NAMES.items()}
"""By matrix of the case: each column's number, from 1."""
CONSTANTS: dict[str, float] = {
    **COLUMNS["bus"], **COLUMNS["branch"], **COLUMNS["gen"], **COLUMNS["gencost"],
    "PQ": 1, "PV": 2, "REF": 3, "NONE": 4, "PW_LINEAR": 1, "POLYNOMIAL": 2,
    "pi": np.pi, "Inf": np.inf, "inf": np.inf, "NaN": np.nan, "nan": np.nan, "eps": 2.0**-52,
    "true": True, "false": False, "nargin": 0, "nargout": 1,
}  # fmt: skip
_INDEX_FUNCTIONS = {
    "idx_bus": [1, 2, 3, 4, *range(1, 18)],
    "idx_brch": [*range(1, 12), *range(14, 20), 12, 13, 20, 21],
    "idx_gen": [*range(1, 11), *range(22, 26), *range(11, 22)],
    "idx_cost": [1, 2, *range(1, 6)],
}
"""What each of MATPOWER's returns, in order. That is not always the order of the columns."""


def _shape(*sizes: Array) -> tuple[int, int]:
    rows, columns = (max(int(n), 0) for n in np.resize(np.concatenate([size.ravel() for size in sizes]), 2))
    if rows * columns > MOST_CELLS:
        raise ValueError(sizes)
    return rows, columns


def _span(first: Array, *rest: Array) -> Array:
    start, step, stop = (each.item() for each in (first, *([np.ones(1)] if len(rest) == 1 else []), *rest))
    _, count = _shape(np.array([1, np.floor((stop - start) / step + 1e-10) + 1]))
    return start + step * np.arange(count)[None]


def _reducing(reduce: Callable[..., Any]) -> Callable[..., Any]:
    return lambda a, axis=None: reduce(a, _down(a) if axis is None else int(axis.item()) - 1, keepdims=True)


def _extreme(pairwise: Any) -> Callable[..., Any]:
    def extreme(a: Array, b: Array | None = None, axis: Array | None = None) -> Any:
        return _reducing(pairwise.reduce)(a, axis) if b is None or axis is not None else pairwise(a, b)

    return extreme


def _find(a: Array, most: Array | None = None) -> Any:
    found = np.flatnonzero(a.ravel("F"))[: None if most is None else int(most.item())] + 1.0
    return _like(a, found)


def _down(a: Array) -> int:
    """The axis that a function works along: down the columns, but along a single row."""
    return int(len(a) == 1)


def _like(a: Array, cells: Any) -> Any:
    """A row if `a` is one, and otherwise a column."""
    return cells[None] if len(a) == 1 else cells[:, None]


def _reshape(a: Array, *sizes: Array) -> Array:
    """A size of `[]` is whatever is left."""
    rows, columns = np.concatenate([size.ravel() if size.size else [-1] for size in sizes]).astype(int)
    return a.reshape((rows, columns), order="F")


def _filled(value: float) -> Callable[..., Any]:
    return lambda *sizes: np.full(_shape(*sizes), value)


def _ismember(a: Array, among: Array) -> tuple[Any, Array]:
    """Whether each is among those, and the first place where; 0 if it is not."""
    first = {cell: place for place, cell in reversed(list(enumerate(among.ravel("F").tolist(), 1)))}
    places = np.array([first.get(cell, 0) for cell in a.ravel().tolist()], float).reshape(a.shape)
    return places > 0, places


def _with_place(where: Callable[..., Any]) -> Callable[..., Any]:
    def found(a: Array) -> tuple[Array, Array]:
        places = where(a, _down(a), keepdims=True)
        return np.take_along_axis(a, places, _down(a)), places + 1.0

    return found


def _returning(numbers: list[int]) -> Callable[..., Any]:
    return lambda: np.array(numbers, float)


OF_SEVERAL_RESULTS: dict[str, Callable[..., Any]] = {
    **{name: _returning(numbers) for name, numbers in _INDEX_FUNCTIONS.items()},
    "size": lambda a: np.array(a.shape, float), "deal": lambda *each: each, "ismember": _ismember,
    "min": _with_place(np.nanargmin), "max": _with_place(np.nanargmax),
    "sort": _with_place(lambda a, axis, keepdims: np.argsort(a, axis, kind="stable")),
}  # fmt: skip
OPERATORS: dict[str, Callable[..., Any]] = {
    "+": lambda a, b=0.0: a + b, "-": lambda a, b=None: -a if b is None else a - b,
    "*": lambda a, b: a * b if 1 in (a.size, b.size) else a @ b, "/": lambda a, b: a / b.item(),
    "^": lambda a, b: a.reshape(1, 1) ** b.item(), ".*": np.multiply, "./": np.divide, ".^": np.power,
    "==": np.equal, "~=": np.not_equal, "!=": np.not_equal, "<": np.less, "<=": np.less_equal,
    ">": np.greater, ">=": np.greater_equal, "&": np.logical_and, "|": np.logical_or, "&&": np.logical_and,
    "||": np.logical_or, "~": np.logical_not, "!": np.logical_not, ":": _span,
}  # fmt: skip
FUNCTIONS: dict[str, Callable[..., Any]] = {
    **{name: getattr(np, name) for name in ("sqrt", "sin", "cos", "tan", "exp", "log", "log10", "abs", "sign")},
    **{name: getattr(np, name) for name in ("floor", "ceil", "isinf", "isnan", "isfinite", "deg2rad", "rad2deg")},
    "asin": np.arcsin, "acos": np.arccos, "atan": np.arctan, "fix": np.trunc, "mod": np.mod, "ismember": np.isin,
    "round": lambda a: np.trunc(a + np.copysign(0.5, a)), "logical": lambda a: a != 0, "double": lambda a: a,
    "sum": _reducing(np.sum), "mean": _reducing(np.mean), "any": _reducing(np.any), "all": _reducing(np.all),
    "min": _extreme(np.fmin), "max": _extreme(np.fmax), "find": _find,
    "zeros": _filled(0.0), "ones": _filled(1.0), "eye": lambda *sizes: np.eye(*_shape(*sizes)),
    **{name: _filled(CONSTANTS[name]) for name in ("Inf", "inf", "NaN", "nan", "true", "false")},
    "sind": lambda a: np.sin(np.radians(a)), "cosd": lambda a: np.cos(np.radians(a)), "atan2": np.arctan2,
    "tand": lambda a: np.tan(np.radians(a)), "acosd": lambda a: np.degrees(np.arccos(a)), "hypot": np.hypot,
    "rem": np.fmod, "power": np.power, "prod": _reducing(np.prod), "nnz": lambda a: float(np.count_nonzero(a)),
    "cumsum": lambda a: a.cumsum(_down(a)), "sort": lambda a: np.sort(a, _down(a)), "isequal": np.array_equal,
    "unique": lambda a: _like(a, np.unique(a)), "setdiff": lambda a, b: _like(a, np.setdiff1d(a, b)),
    "linspace": lambda a, b, count: np.linspace(a.item(), b.item(), _shape(np.ones(1), count)[1]),
    "reshape": _reshape, "horzcat": lambda *each: np.hstack(each), "vertcat": lambda *each: np.vstack(each),
    "repmat": lambda a, *times: np.tile(a, _shape(*times)) if _shape(np.multiply(a.shape, _shape(*times))) else None,
    "size": lambda a, axis=None: np.array(a.shape if axis is None else a.shape[int(axis.item()) - 1], float),
    "length": lambda a: float(max(a.shape) * bool(a.size)), "numel": lambda a: float(a.size),
    "isempty": lambda a: not a.size,
}  # fmt: skip
