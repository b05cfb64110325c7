"""A MATPOWER case, as rows of `buses`, `lines` and `entities`."""

import math
import re
from collections.abc import Iterator
from itertools import pairwise
from typing import Any

import numpy as np
import pandas as pd

from zygos.sources.research.matlab import COLUMNS, CaseFile
from zygos.sources.text.document import Document
from zygos.tables import INPUT_TABLES
from zygos.tables.frames import conform
from zygos.tables.spec import SUPPLIED

_REFERENCE, _ISOLATED = 3, 4
_NEEDED = {
    "bus": ("BUS_I", "BUS_TYPE", "PD", "GS"),
    "branch": ("F_BUS", "T_BUS", "BR_X", "RATE_A", "TAP", "SHIFT", "BR_STATUS"),
    "gen": ("GEN_BUS", "GEN_STATUS", "PMAX", "PMIN"),
}
Row = dict[str, Any]


def is_matpower(document: Document) -> bool:
    """Whether the text assigns a field that every MATPOWER case has."""
    return not document.is_workbook and re.search(r"mpc\.(bus|branch|baseMVA)[ \t]*=", document.text) is not None


def read_matpower(document: Document) -> dict[str, pd.DataFrame]:
    """The case's tables. The reference bus has the reserve demand curve. Generator n is `Gn`, and branch n `Ln`."""
    case = CaseFile(document)
    base_mva = case.scalars.get("mpc.baseMVA", 0)
    if not np.isscalar(base_mva) or not 0 < float(base_mva) < math.inf:  # type: ignore[arg-type]
        raise document.error("it needs an mpc.baseMVA above 0")
    buses, branches, generators = (list(_rows(document, case, name)) for name in _NEEDED)
    if not buses:
        raise document.error("mpc.bus has no rows")
    isolated = {bus["BUS_I"] for bus in buses if bus["BUS_TYPE"] == _ISOLATED}
    reference = next((bus for bus in buses if bus["BUS_TYPE"] == _REFERENCE), buses[0])
    running = [row for row in generators if row["GEN_STATUS"] > 0 and row["GEN_BUS"] not in isolated]
    tables = {
        "buses": [
            _bus(row, running) | {"ordc_share": float(row is reference)}
            for row in buses
            if row["BUS_I"] not in isolated
        ],
        "lines": [_line(row, base_mva) for row in branches if isolated.isdisjoint((row["F_BUS"], row["T_BUS"]))],
        "entities": [_generator(row) | _costs(document, case, row) for row in running],
    }
    frames = {name: pd.DataFrame(rows).assign(origin=SUPPLIED, source=document.name) for name, rows in tables.items()}
    return {name: conform(INPUT_TABLES[name], frame) for name, frame in frames.items()}


def _rows(document: Document, case: CaseFile, name: str) -> Iterator[Row]:
    """Each row of a matrix by MATPOWER's column names, with its number and its line in the file."""
    if name not in case.matrices:
        raise document.error(f"it has no mpc.{name}")
    matrix, width = case.matrices[name], max(COLUMNS[column] for column in _NEEDED[name]) + 1
    for number, (line, values) in enumerate(zip(matrix.rows, matrix.values.tolist(), strict=True), 1):
        if len(values) < width:
            raise document.error(f"a row of mpc.{name} needs {width} cells, not {len(values)}", line)
        row = {column: values[COLUMNS[column]] for column in _NEEDED[name]}
        if wrong := [column for column, value in row.items() if not math.isfinite(value) and column != "RATE_A"]:
            raise document.error(f"{wrong[0]} is {row[wrong[0]]}", line)
        yield row | {"number": number, "source_row": line}


def _name(number: float) -> str:
    return f"{number:.15g}"


def _bus(row: Row, generators: list[Row]) -> Row:
    """A negative load does not scale with the system's, and a shunt draws its power at any load."""
    below_mw = sum(min(each["PMIN"], 0) for each in generators if each["GEN_BUS"] == row["BUS_I"])
    fixed_mw = max(-row["PD"], 0) - row["GS"] + below_mw
    figures = {"load_share": max(row["PD"], 0), "fixed_injection_mw": fixed_mw + 0.0, "source_row": row["source_row"]}
    return {"bus": _name(row["BUS_I"]), "level": "transmission", **figures}


def _line(row: Row, base_mva: Any) -> Row:
    """On a base of 100 MVA."""
    reactance = row["BR_X"] * (row["TAP"] or 1)
    return {
        "line": f"L{row['number']}",
        "from_bus": _name(row["F_BUS"]),
        "to_bus": _name(row["T_BUS"]),
        "reactance_pu": reactance * 100 / base_mva,
        "limit_mw": row["RATE_A"] if 0 < row["RATE_A"] < math.inf else None,
        "shift_mw": -math.radians(row["SHIFT"]) * base_mva / reactance if row["SHIFT"] and reactance else None,
        "open": row["BR_STATUS"] <= 0,
        "source_row": row["source_row"],
    }


def _generator(row: Row) -> Row:
    """One that can consume is a fixed load, and a generator from there up."""
    limits = {"pmax_mw": row["PMAX"] - min(row["PMIN"], 0), "pmin_mw": max(row["PMIN"], 0), "must_run": True}
    return {
        "entity": f"G{row['number']}",
        "kind": "thermal",
        "bus": _name(row["GEN_BUS"]),
        "source_row": row["source_row"],
        **limits,
    }


def _costs(document: Document, case: CaseFile, generator: Row) -> Row:
    """A generator's row of `gencost`: model 1 is piecewise linear, and model 2 a polynomial."""
    costs, at, below_mw = case.matrices.get("gencost"), generator["number"] - 1, min(generator["PMIN"], 0)
    if costs is None:
        return {}
    if at >= len(costs.rows):
        raise document.error(f"generator {at + 1} has no row in mpc.gencost", generator["source_row"])
    cells: list[float] = np.append(costs.values[at], [math.nan] * 4).tolist()
    model, start_eur, _, count, *figures = cells
    size = int(count) * (2 if model == 1 else 1) if 0 < count < 10_000 else 0
    figures = figures[:size]
    if model not in (1, 2) or not size or len(figures) < size or not np.isfinite([start_eur, *figures]).all():
        raise document.error("the cost needs a model of 1 or 2, and as many figures as it says", costs.rows[at])
    if model == 2:
        *higher, square, linear, constant = [0.0] * 3 + figures
        if any(higher) or square < 0:
            raise document.error("the cost is not linear or convex quadratic", costs.rows[at])
        curve = {"marginal_cost_eur_per_mwh": linear + 2 * square * below_mw, "cost_slope": 2 * square}
        return curve | {"no_load_cost_eur_per_h": max(constant, 0), "start_cost_eur": start_eur}
    mw, eur = np.reshape(figures, (-1, 2)).T.tolist()
    if len(mw) < 2 or any(a >= b for a, b in pairwise(mw)):
        raise document.error("the cost's points must rise in MW", costs.rows[at])
    steps = {
        "cost_steps_mw": [each - below_mw for each in mw[1:]],
        "cost_steps_eur_per_mwh": (np.diff(eur) / np.diff(mw)).tolist(),
    }
    return {name: " ".join(map(repr, values)) for name, values in steps.items()} | {"start_cost_eur": start_eur}
