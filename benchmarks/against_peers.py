"""Zygos and its peers in turn, on the same HiGHS, thread, gap and limit, from the file to the result.

Run: make bench, or .venv/bin/python benchmarks/against_peers.py SAMPLE_DATA [SYSTEM…]
"""

import csv
import json
import math
import statistics
import sys
from pathlib import Path

from measure import ZYGOS, Measured, measured
from pglib_check import verified_cost

GAP = 0.01
LIMITS_S = {"rts_gmlc": 120, "ca": 120, "ferc": 300}
"""For the solver alone. Building the model comes on top."""
_PEERS = (sys.executable, Path(__file__).with_name("peers.py"))


def _cells(run: Measured) -> str:
    result = json.loads(run.output.splitlines()[-1])
    objective, bound = result["objective"] or math.inf, result["bound"] or -math.inf
    gap = (objective - bound) / objective
    outcome = "limit, no schedule" if math.isinf(objective) else f"{'limit, ' * (gap > GAP + 1e-9)}{gap:.2%}"
    return f"{run.seconds:.1f} | {outcome} | {run.peak_gb:.2f}"


def commitment(data: Path, system: str) -> None:
    ratios = []
    for path in sorted((data / "pglib-uc" / system).glob("*.json")):
        ours = measured(ZYGOS, "commit", path, "--gap", GAP, "--time-limit", LIMITS_S[system])
        result = json.loads(ours.output)
        if not math.isclose(verified_cost(json.loads(path.read_text()), result), result["objective"], rel_tol=1e-6):
            raise SystemExit(f"{path.name}: the schedule does not cost what was reported")
        theirs = measured(*_PEERS, "egret", path, GAP, LIMITS_S[system])
        if result["bound"] > (json.loads(theirs.output.splitlines()[-1])["objective"] or math.inf) * (1 + 1e-6):
            raise SystemExit(f"{path.name}: the bound is above Egret's schedule")
        ratios.append((ours.seconds / theirs.seconds, ours.peak_gb / theirs.peak_gb))
        print(f"| {system} {path.stem[:10]} | {_cells(ours)} | {_cells(theirs)} | {ratios[-1][0]:.2f} |", flush=True)
    time, memory = map(statistics.geometric_mean, zip(*ratios, strict=True))
    print(f"| {system}, geometric mean | | | | | | | {time:.2f} (memory {memory:.2f}) |", flush=True)


def nodal_prices(data: Path) -> None:
    path = data / "pglib-opf" / "pglib_opf_case588_sdet.m"
    ours, theirs = measured(ZYGOS, "prices", path), measured(*_PEERS, "pypsa", path)
    expected = json.loads(theirs.output.splitlines()[-1])
    apart = max(
        abs(float(row["energy_price"]) - expected[row["bus"]]) for row in csv.DictReader(ours.output.splitlines())
    )
    for name, run in (("Zygos", ours), ("PyPSA", theirs)):
        print(f"case588_sdet, {name}: {run.seconds:.1f} s, {run.peak_gb:.2f} GB")
    print(f"Ratio {ours.seconds / theirs.seconds:.2f}; the prices differ by at most {apart:.6f} €/MWh.\n", flush=True)


def main(data: Path, systems: list[str]) -> None:
    nodal_prices(data)
    print("| case | Zygos s | gap | GB | Egret s | gap | GB | time ratio |\n|---|--:|--:|--:|--:|--:|--:|--:|")
    for system in systems:
        commitment(data, system)


if __name__ == "__main__":
    main(Path(sys.argv[1]), sys.argv[2:] or list(LIMITS_S))
