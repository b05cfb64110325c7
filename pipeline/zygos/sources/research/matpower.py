"""A MATPOWER case, as rows of `buses`, `lines` and `entities`. What the model does not use is named in a note."""

import math
from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd
from networkx.utils import UnionFind

from zygos.sources.research.matlab import CaseFile, Matrix
from zygos.sources.research.matlab_functions import COLUMNS
from zygos.sources.research.matpower_costs import STEPS_OF_A_CURVE, Cost
from zygos.sources.text.document import Document
from zygos.tables import INPUT_TABLES
from zygos.tables.frames import conform
from zygos.tables.inputs.columns import LARGEST_MW
from zygos.tables.spec import SUPPLIED
from zygos_models.dlmp.network import some_of
from zygos_models.errors import InputError

_REFERENCE, _ISOLATED = 3, 4
_NEEDED = {
    "bus": ("BUS_I", "BUS_TYPE", "PD", "GS"),
    "branch": ("F_BUS", "T_BUS", "BR_X", "RATE_A", "TAP", "SHIFT", "BR_STATUS"),
    "gen": ("GEN_BUS", "GEN_STATUS", "PMAX", "PMIN"),
    "dcline": ("F_BUS", "T_BUS", "BR_STATUS", "PMIN", "PMAX", "LOSS0", "LOSS1"),
}
"""Any other column may be missing or not a number."""
_MAY_BE_INFINITE = ("RATE_A", "PMAX", "PMIN")
_USED = (*_NEEDED, "version", "baseMVA", "gencost", "dclinecost")
_LABELS = ("areas", "bus_name", "gentype", "genfuel")
_EXTENSIONS = {
    "if": "interface limits",
    "reserves": "zonal reserves",
    "softlims": "soft limits",
    **dict.fromkeys(("A", "l", "u"), "user constraints"),
    **dict.fromkeys(("N", "fparm", "H", "Cw"), "user costs"),
}
Row = dict[str, Any]


def read_matpower(document: Document) -> dict[str, pd.DataFrame]:
    """The case's tables. The first reference bus has the reserve demand curve.

    Generator n is `Gn`, branch n `Ln`, and DC line n `DCn`.
    """
    case = _Case(document)
    tables = {"buses": case.buses(), "lines": [*case.branches(), *case.dc_lines()], "entities": case.generators()}
    case.note_what_is_unused()
    frames = {name: pd.DataFrame(rows).assign(origin=SUPPLIED, source=document.name) for name, rows in tables.items()}
    return {name: conform(INPUT_TABLES[name], frame) for name, frame in frames.items()}


def _name(number: float) -> str:
    return f"{number:.15g}"


def _rating(mva: float) -> float | None:
    """Zero means unlimited, and so does a figure larger than any line's."""
    return mva if 0 < mva <= LARGEST_MW else None


class _Case:
    """The matrices of a case file, row by row."""

    def __init__(self, document: Document) -> None:
        self._document, self._file = document, CaseFile(document)
        base = self._file.matrix("baseMVA")
        if base is None or base.values.size != 1 or not 0 < base.values.item() < math.inf:
            raise document.error("it needs an mpc.baseMVA above 0")
        self._base_mva = float(base.values.item())
        if not (buses := list(self._rows("bus"))):
            raise document.error("mpc.bus has no rows")
        self._isolated = {bus["BUS_I"] for bus in buses if bus["BUS_TYPE"] == _ISOLATED}
        self._buses = [bus for bus in buses if bus["BUS_TYPE"] != _ISOLATED]
        if not self._buses:
            raise document.error("every bus is isolated (type 4), so there is nothing to solve")
        if self._isolated:
            names = some_of([_name(bus) for bus in sorted(self._isolated)])
            self._note(f"isolated buses (type 4) are left out, with their loads, generators and branches: {names}")
        self._running = [g for g in self._rows("gen") if g["GEN_STATUS"] > 0 and g["GEN_BUS"] not in self._isolated]

    def _note(self, text: str) -> None:
        self._document.notes.append(f"{self._document.name}: {text}")

    def _rows(self, name: str) -> Iterator[Row]:
        """Each row of a matrix by its columns' names, with its number and its line in the file."""
        if (matrix := self._file.matrix(name)) is None:
            raise self._document.error(f"it has no mpc.{name}")
        width = max(COLUMNS[name][column] for column in _NEEDED[name])
        for number, (line, values) in enumerate(zip(matrix.rows, (1.0 * matrix.values).tolist(), strict=True), 1):
            if len(values) < width:
                raise self._document.error(f"a row of mpc.{name} needs {width} cells, not {len(values)}", line)
            row = dict(zip(COLUMNS[name], values, strict=False))
            for column in _NEEDED[name]:
                if column != "RATE_A" and (
                    math.isnan(row[column]) or (math.isinf(row[column]) and column not in _MAY_BE_INFINITE)
                ):
                    raise self._document.error(f"{column} is {row[column]}", line)
            yield row | {"number": number, "source_row": line}

    def _connected(self, name: str) -> Iterator[Row]:
        return (row for row in self._rows(name) if self._isolated.isdisjoint((row["F_BUS"], row["T_BUS"])))

    def buses(self) -> list[Row]:
        """A negative load does not scale with the system's. A reference bus holds its generator's voltage."""
        reference = next((bus for bus in self._buses if bus["BUS_TYPE"] == _REFERENCE), self._buses[0])
        set_points_pu = {generator["GEN_BUS"]: generator["VG"] for generator in reversed(self._running)}
        rows = []
        for bus in self._buses:
            held_pu = set_points_pu.get(bus["BUS_I"], bus.get("VM")) if bus["BUS_TYPE"] == _REFERENCE else None
            voltages_pu = {"voltage_pu": held_pu, "min_voltage_pu": bus.get("VMIN"), "max_voltage_pu": bus.get("VMAX")}
            rows.append(
                {
                    "bus": _name(bus["BUS_I"]),
                    "level": "transmission",
                    "load_share": max(bus["PD"], 0),
                    "fixed_injection_mw": max(-bus["PD"], 0) + 0.0,
                    "ordc_share": float(bus is reference),
                    "load_mvar": _finite(bus["QD"]),
                    "shunt_mw": bus["GS"] or None,
                    "shunt_mvar": _finite(bus.get("BS", 0)),
                    **{name: min(pu, 2.0) for name, pu in voltages_pu.items() if pu is not None and pu > 0},
                    "source_row": bus["source_row"],
                }
            )
        return rows

    def branches(self) -> Iterator[Row]:
        """On a base of 100 MVA. The DC flow is (angle difference - shift) / (x * tap)."""
        to_100_mva, unshifted = 100 / self._base_mva, []
        for row in self._connected("branch"):
            name, tap = f"L{row['number']}", row["TAP"] or 1
            reactance = row["BR_X"] * tap
            mw_per_degree = math.radians(self._base_mva / reactance) if reactance else 0.0
            unshifted += [name] if row["SHIFT"] and not reactance else []
            yield {
                "line": name,
                "from_bus": _name(row["F_BUS"]),
                "to_bus": _name(row["T_BUS"]),
                "reactance_pu": reactance * 100 / self._base_mva,
                "limit_mw": _rating(row["RATE_A"]),
                "shift_mw": -row["SHIFT"] * mw_per_degree or None,
                # A branch from a bus to itself carries nothing.
                "open": row["BR_STATUS"] <= 0 or row["F_BUS"] == row["T_BUS"],
                "emergency_mw": next((min(mva, LARGEST_MW) for mva in (row["RATE_C"], row["RATE_B"]) if mva > 0), None),
                **self._angle_limits(row, mw_per_degree),
                "resistance_pu": _finite(row["BR_R"] * to_100_mva),
                "charging_mvar": _finite(row["BR_B"] * self._base_mva),
                "tap_ratio": tap if 0 < tap != 1 else None,
                "source_row": row["source_row"],
            }
        if unshifted:
            self._note(f"a phase shift is not modelled on a branch without reactance: {some_of(unshifted)}")

    def _angle_limits(self, row: Row, mw_per_degree: float) -> Row:
        """The flows at ANGMIN and ANGMAX, where they are tighter than the rating. Both 0, or ±360, mean no limit."""
        least, most = row.get("ANGMIN", -360), row.get("ANGMAX", 360)
        if not mw_per_degree or least == most == 0 or self._file.fields.get("version") == "1":
            return {}
        angles = least if least > -360 else -math.inf, most if most < 360 else math.inf
        low_mw, high_mw = sorted((angle - row["SHIFT"]) * mw_per_degree for angle in angles)
        rating_mw = _rating(row["RATE_A"]) or LARGEST_MW
        return {
            "min_flow_mw": low_mw if low_mw > -rating_mw else None,
            "max_flow_mw": high_mw if high_mw < rating_mw else None,
        }

    def dc_lines(self) -> Iterator[Row]:
        """PMIN and PMAX bound what leaves the `from` bus, and LOSS0 + LOSS1 × that is lost."""
        costs = self._file.matrix("dclinecost")
        for row in self._connected("dcline") if "dcline" in self._file.fields else ():
            name, price = f"DC{row['number']}", None
            if costs is not None and costs.rows and row["BR_STATUS"] > 0:
                cost = self._cost(costs, "dclinecost", row)
                curve = cost.polynomial or np.polynomial.Polynomial.fit(cost.points_mw, cost.points_eur, 1).convert()
                price = curve.deriv()(0)
                if curve.degree() > 1 or len(cost.points_mw) > 2 or abs(curve(0)) > 1e-9:
                    self._note(f"of the cost of {name} only a price of {price:g} per MWh is modelled")
            if row["PMIN"] < 0 and row["LOSS1"] and row["BR_STATUS"] > 0:
                self._note(f"as in MATPOWER, the losses of {name} turn negative when it runs backwards")
            yield {
                "line": name,
                "from_bus": _name(row["F_BUS"]),
                "to_bus": _name(row["T_BUS"]),
                "reactance_pu": 0.0,
                "open": row["BR_STATUS"] <= 0,
                "dc": True,
                "min_flow_mw": max(row["PMIN"], -LARGEST_MW),
                "max_flow_mw": min(row["PMAX"], LARGEST_MW),
                "loss_mw": row["LOSS0"],
                "loss_share": row["LOSS1"],
                "cost_eur_per_mwh": price,
                "source_row": row["source_row"],
            }

    def _cost(self, costs: Matrix, field: str, row: Row) -> Cost:
        if row["number"] > len(costs.rows):
            kind = "generator" if field == "gencost" else "DC line"
            raise self._document.error(f"{kind} {row['number']} has no row in mpc.{field}", row["source_row"])
        try:
            return Cost.of(costs.values[row["number"] - 1].tolist())
        except InputError as error:
            raise self._document.error(str(error), costs.rows[row["number"] - 1]) from None

    def generators(self) -> list[Row]:
        """One that can consume draws the most that it can, and its output counts from there."""
        costs, rows, capped, stepped = self._file.matrix("gencost"), [], [], []
        for generator in self._running:
            name, low_mw, high_mw = f"G{generator['number']}", generator["PMIN"], generator["PMAX"]
            if low_mw > high_mw:
                raise self._document.error(f"PMIN ({low_mw:g}) is above PMAX ({high_mw:g})", generator["source_row"])
            if not high_mw - min(low_mw, 0) <= LARGEST_MW:
                low_mw = max(low_mw, -LARGEST_MW / 2)
                high_mw = min(high_mw, LARGEST_MW + min(low_mw, 0))
                capped.append(name)
            zero_mw = min(low_mw, 0)
            row = {
                "entity": name,
                "kind": "thermal",
                "bus": _name(generator["GEN_BUS"]),
                "pmax_mw": high_mw - zero_mw,
                "pmin_mw": low_mw - zero_mw,
                "draw_mw": -zero_mw or None,
                "must_run": True,
                **_reactive_range(generator),
                "source_row": generator["source_row"],
            }
            if costs is not None and costs.rows:
                cost = self._cost(costs, "gencost", generator)
                row |= cost.cells(zero_mw, low_mw, high_mw)
                stepped += [] if cost.is_exact else [name]
            rows.append(row)
        if capped:
            self._note(f"an unlimited range of output is taken as {LARGEST_MW:,} MW wide: {some_of(capped)}")
        if stepped:
            self._note(
                f"a cost that is not linear or convex quadratic becomes {STEPS_OF_A_CURVE} steps: {some_of(stepped)}"
            )
        return rows

    def _further_references(self) -> list[str]:
        """MATPOWER holds the angle of every reference bus, which fixes a flow where an island has several."""
        references = [bus["BUS_I"] for bus in self._buses if bus["BUS_TYPE"] == _REFERENCE]
        if len(references) < 2:
            return []
        islands = UnionFind()
        for row in self._connected("branch"):
            if row["BR_STATUS"] > 0:
                islands.union(row["F_BUS"], row["T_BUS"])
        first = {islands[bus]: bus for bus in reversed(references)}
        return [_name(bus) for bus in references if bus not in first.values()]

    def note_what_is_unused(self) -> None:
        """Name every field that could bear on a solution, and is not read."""
        unused = [name for name in self._file.fields if name not in (*_USED, *_LABELS)]
        named = [f"mpc.{name} ({_EXTENSIONS[name]})" if name in _EXTENSIONS else f"mpc.{name}" for name in unused]
        costs, generators = self._file.matrix("gencost"), self._file.matrix("gen")
        if costs and generators and len(costs.rows) >= 2 * len(generators.rows) > 0:
            named.append("the costs of reactive power in mpc.gencost")
        if any(generator.get("PC1", 0) != generator.get("PC2", 0) for generator in self._running):
            named.append("the generators' PQ capability curves")
        if held := self._further_references():
            named.append(f"the fixed angles of an island's further reference buses ({some_of(held)})")
        if named:
            self._note(f"not modelled: {', '.join(named)}")


def _finite(number: float) -> float | None:
    """Blank for zero, and for what is no figure."""
    return number if number and math.isfinite(number) else None


def _reactive_range(generator: Row) -> Row:
    low_mvar, high_mvar = np.clip([generator["QMIN"], generator["QMAX"]], -LARGEST_MW, LARGEST_MW).tolist()
    return {"min_mvar": low_mvar or None, "max_mvar": high_mvar or None} if low_mvar <= high_mvar else {}
