"""The open peers, from a file to a result in JSON.

Run: peers.py egret CASE GAP SECONDS, peers.py root_lp CASE, or peers.py pypsa CASE
"""

import json
import sys
from contextlib import suppress
from pathlib import Path
from typing import Any
from unittest.mock import patch


def egret(path: str, gap: str, seconds: str) -> dict[str, Any]:
    """Its tight model. It ignores its own gap and time arguments for HiGHS, so HiGHS is given its options directly."""
    from egret.models.unit_commitment import create_tight_unit_commitment_model
    from egret.parsers.pglib_uc_parser import create_ModelData
    from pyomo.contrib.solver.solvers.highs import Highs

    model = create_tight_unit_commitment_model(create_ModelData(path), network_constraints="copperplate_power_flow")
    limits = {"rel_gap": float(gap), "time_limit": float(seconds), "threads": 1}
    found = Highs().solve(model, load_solutions=False, raise_exception_on_nonoptimal_result=False, **limits)
    return {"objective": found.incumbent_objective, "bound": found.objective_bound}


def root_lp(path: str) -> dict[str, Any]:
    """The time that HiGHS alone takes for the LP relaxation of Zygos's model, whole and with its default options."""
    from zygos.api.commitment import commitment
    from zygos_models.solver.matrix import Matrix

    with patch("zygos_models.pglib.model.Problem", side_effect=StopIteration) as problem, suppress(StopIteration):
        commitment(Path(path), gap=0.0, time_limit_s=0.0, threads=1)
    solver = Matrix(problem.call_args.args[0]).highs(relaxed=True)
    solver.run()
    return {"seconds": solver.getRunTime()}


def pypsa_network(path: str) -> Any:
    """A MATPOWER case with linear costs."""
    from matpowercaseframes import CaseFrames
    from pypsa import Network

    case, network = CaseFrames(path), Network()
    bus, gen, branch = case.bus, case.gen[case.gen["GEN_STATUS"] > 0], case.branch[case.branch["BR_STATUS"] > 0]

    def names(numbers: Any) -> list[str]:
        return [str(int(number)) for number in numbers]

    network.add("Bus", names(bus["BUS_I"]))
    network.add("Load", names(bus["BUS_I"]), bus=names(bus["BUS_I"]), p_set=(bus["PD"] + bus["GS"]).to_numpy())
    ends = {"bus0": names(branch["F_BUS"]), "bus1": names(branch["T_BUS"])}
    reactance = (branch["BR_X"] * branch["TAP"].replace(0, 1)).to_numpy()
    network.add("Line", names(branch.index), x=reactance, s_nom=branch["RATE_A"].replace(0, 1e9).to_numpy(), **ends)
    limits = {"p_nom": 1.0, "p_min_pu": gen["PMIN"].to_numpy(), "p_max_pu": gen["PMAX"].to_numpy()}
    costs = case.gencost.loc[gen.index, "C1"].to_numpy()
    network.add("Generator", names(gen.index), bus=names(gen["GEN_BUS"]), marginal_cost=costs, **limits)
    return network


def pypsa(path: str) -> dict[str, Any]:
    """A DC optimal power flow."""
    network = pypsa_network(path)
    network.optimize(solver_name="highs", solver_options={"threads": 1, "output_flag": False})
    return network.buses_t.marginal_price.iloc[0].to_dict()


if __name__ == "__main__":
    result = {"egret": egret, "root_lp": root_lp, "pypsa": pypsa}[sys.argv[1]](*sys.argv[2:])
    print(f"\n{json.dumps(result)}")
