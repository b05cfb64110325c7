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
    "true": True, "false": False,
}  # fmt: skip
INDEX_FUNCTIONS = {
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
    """Down the columns, but along a single row."""
    return lambda a, axis=None: reduce(a, int(len(a) == 1) if axis is None else int(axis.item()) - 1, keepdims=True)


def _extreme(pairwise: Any) -> Callable[..., Any]:
    def extreme(a: Array, b: Array | None = None, axis: Array | None = None) -> Any:
        return _reducing(pairwise.reduce)(a, axis) if b is None or axis is not None else pairwise(a, b)

    return extreme


def _find(a: Array, most: Array | None = None) -> Any:
    found = np.flatnonzero(a.ravel("F"))[: None if most is None else int(most.item())] + 1.0
    return found[None] if len(a) == 1 else found[:, None]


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
    "zeros": lambda *sizes: np.zeros(_shape(*sizes)), "ones": lambda *sizes: np.ones(_shape(*sizes)),
    "repmat": lambda a, *times: np.tile(a, _shape(*times)) if _shape(np.multiply(a.shape, _shape(*times))) else None,
    "size": lambda a, axis=None: np.array(a.shape if axis is None else a.shape[int(axis.item()) - 1], float),
    "length": lambda a: float(max(a.shape) * bool(a.size)), "numel": lambda a: float(a.size),
    "isempty": lambda a: not a.size,
}  # fmt: skip
