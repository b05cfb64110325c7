"""Zygos and its peers in turn, on the same HiGHS, thread, gap and limit, from the file to the result.

Run: make bench, or .venv/bin/python benchmarks/against_peers.py SAMPLE_DATA [SYSTEM…] [--gap G]
"""

import argparse
import csv
import json
import math
import statistics
import sys
from pathlib import Path

from measure import ZYGOS, Measured, measured
from pglib_check import verified_cost

LIMITS_S = {"rts_gmlc": 120, "ca": 120, "ferc": 300}
"""For the solver alone. Building the model comes on top."""
_PEERS = (sys.executable, Path(__file__).with_name("peers.py"))


def _cells(run: Measured, wanted_gap: float) -> str:
    result = json.loads(run.output.splitlines()[-1])
    objective, bound = result["objective"] or math.inf, result["bound"] or -math.inf
    gap = (objective - bound) / objective
    outcome = "limit, no schedule" if math.isinf(objective) else f"{'limit, ' * (gap > wanted_gap + 1e-9)}{gap:.2%}"
    return f"{run.seconds:.1f} | {outcome} | {run.peak_gb:.2f}"


def commitment(data: Path, system: str, gap: float) -> None:
    ratios = []
    for path in sorted((data / "pglib-uc" / system).glob("*.json")):
        ours = measured(ZYGOS, "commit", path, "--gap", gap, "--time-limit", LIMITS_S[system])
        result = json.loads(ours.output)
        if not math.isclose(verified_cost(json.loads(path.read_text()), result), result["objective"], rel_tol=1e-6):
            raise SystemExit(f"{path.name}: the schedule does not cost what was reported")
        theirs = measured(*_PEERS, "egret", path, gap, LIMITS_S[system])
        if result["bound"] > (json.loads(theirs.output.splitlines()[-1])["objective"] or math.inf) * (1 + 1e-6):
            raise SystemExit(f"{path.name}: the bound is above Egret's schedule")
        root_s = json.loads(measured(*_PEERS, "root_lp", path).output.splitlines()[-1])["seconds"]
        ratios.append((ours.seconds / theirs.seconds, ours.peak_gb / theirs.peak_gb, ours.seconds / root_s))
        both = f"{_cells(ours, gap)} | {_cells(theirs, gap)}"
        print(f"| {system} {path.stem[:10]} | {both} | {ratios[-1][0]:.2f} | {root_s:.1f} |", flush=True)
    time, memory, to_root = map(statistics.geometric_mean, zip(*ratios, strict=True))
    print(f"{system}, geometric means: {time:.2f} of Egret's time, {memory:.2f} of its memory, {to_root:.1f} root LPs")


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


def main(data: Path, systems: list[str], gap: float) -> None:
    nodal_prices(data)
    print("| case | Zygos s | gap | GB | Egret s | gap | GB | time ratio | root LP s |\n|---|" + "--:|" * 8)
    for system in systems:
        commitment(data, system, gap)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("data", type=Path)
    parser.add_argument("systems", nargs="*", default=list(LIMITS_S))
    parser.add_argument("--gap", type=float, default=0.01)
    given = parser.parse_args()
    main(given.data, given.systems, given.gap)
