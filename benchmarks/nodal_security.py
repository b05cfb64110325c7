"""N-1 against PyPSA's security-constrained optimal power flow, on pglib-opf's cases with their linear costs.

PyPSA has one rating for a line, so the emergency ratings are the normal ones. Both may shed load at the same price.
A price can differ where it is not unique: where one MW more and one MW less at the bus are worth different sums.

Run: .venv/bin/python benchmarks/nodal_security.py SAMPLE_DATA
"""

import sys
import tempfile
from pathlib import Path

import networkx
import pandas as pd
from peers import pypsa_network

from zygos.api.nodal import nodal_prices
from zygos.api.request import Request

_CASES = {"case5_pjm": 1.0, "case14_ieee": 1.0, "case73_ieee_rts": 0.7}
"""With the share of its ratings that each keeps, so that outages bind."""
_VOLL = 5_000.0


def _theirs(path: Path, share: float) -> tuple[float, pd.Series]:
    network = pypsa_network(str(path))
    network.lines["s_nom"] *= share
    loads = network.loads[network.loads["p_set"] > 0]
    network.add("Generator", loads.index, suffix=" shed", bus=loads["bus"], p_nom=loads["p_set"], marginal_cost=_VOLL)
    ends = network.lines[["bus0", "bus1"]].to_numpy().tolist()
    radial = {frozenset(pair) for pair in networkx.bridges(networkx.MultiGraph(ends))}
    outages = network.lines.index[[frozenset(pair) not in radial for pair in ends]]
    network.optimize.optimize_security_constrained(
        branch_outages=outages, solver_name="highs", solver_options={"threads": 1, "output_flag": False}
    )
    return network.objective, network.buses_t.marginal_price.iloc[0]


def _ours(path: Path, share: float) -> tuple[float, pd.Series, int]:
    changes = (
        f"mpc.branch(:, [RATE_A RATE_B RATE_C]) = {share} * mpc.branch(:, [RATE_A RATE_A RATE_A]);\n"
        "mpc.gencost(:, [COST COST+2]) = 0;\n"
    )
    with tempfile.TemporaryDirectory() as folder:
        (changed := Path(folder) / path.name).write_text(f"{path.read_text()}\n{changes}")
        result = nodal_prices(Request.of(changed, {"dlmp": {"n_minus_1": True, "ordc": {"voll": _VOLL}}}), None).result
    prices = result.prices.set_index("bus")["energy_price"]
    return 4 * result.solver.objective, prices, result.flows["contingency"].notna().sum()


def main(data: Path) -> None:
    for name, share in _CASES.items():
        path = data / f"pglib-opf/pglib_opf_{name}.m"
        (cost, prices, binding), (their_cost, their_prices) = _ours(path, share), _theirs(path, share)
        agreeing = f"{((prices - their_prices).abs() < 1e-5).sum()} of {len(prices)} prices agree"
        print(f"{name}: {cost:,.4f} against {their_cost:,.4f} € an hour; {binding} lines bind; {agreeing}")


if __name__ == "__main__":
    main(Path(sys.argv[1]))
