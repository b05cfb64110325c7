"""Finding a good commitment early, and then proving it.

The LP relaxation of a tight commitment model decides nearly every unit, and solves in a fraction of the time that
HiGHS spends presolving the MILP. So the LP goes first, then small MILPs: over what it left undecided, and over parts of
the best solution. The full MILP runs only if the gap is still not proved. Each bound is one of the whole problem.
"""

import math
import time
from collections.abc import Callable, Sequence
from functools import cached_property
from typing import Any

import highspy
import numpy as np

from zygos_models.errors import InfeasibleError, SolverError
from zygos_models.market import Array
from zygos_models.outcome import SolverOptions, SolverReport
from zygos_models.solver import neighbourhoods
from zygos_models.solver.basis import Basis
from zygos_models.solver.bounding import Bounded, raised_bound
from zygos_models.solver.diving import dive
from zygos_models.solver.matrix import Indices, Matrix
from zygos_models.solver.reduction import reduced
from zygos_models.solver.relaxation import Relaxation, relax
from zygos_models.solver.structure import Structure
from zygos_models.solver.tightening import tightened

_Status = highspy.HighsModelStatus
_ENDINGS = {
    _Status.kOptimal: "optimal",
    _Status.kTimeLimit: "time_limit",
    _Status.kObjectiveTarget: "optimal",
    _Status.kSolutionLimit: "node_limit",
}
WORTH_A_HEURISTIC = 300
"""Binaries. HiGHS is quick on its own with fewer."""
LARGE = 2_000
"""Binaries. With as many, HiGHS cannot branch briefly."""
_NODES_PER_NEIGHBOURHOOD = 50
"""Nodes and not seconds, so that the result does not depend on the machine's speed."""
_NEXT_TO_NOTHING = 0.01
"""Of the distance from a solution to the bound."""
_LEAST_GAIN = 0.12
"""Of what the bound still lacks, for another two rounds of cuts to be worth their time."""
_FAR_NEARER = 0.5
"""Of the gap, for cuts to interrupt a round of neighbourhoods."""
_IN_VAIN = 2
"""Neighbourhoods in a row that gain nothing, before the search turns to the bound."""
_NEAR = 3
"""Times the gap that is asked for. From further off, brief branching proves nothing."""
_FEW_NODES = 10
"""For that branching. Where it does not prove the gap, its time is lost."""
LEAN: dict[str, Any] = {
    **{f"mip_heuristic_run_{name}": False for name in ("feasibility_jump", "rins", "rens", "root_reduced_cost")},
    **{
        f"mip_{name}": False
        for name in ("find_analytic_centre", "allow_restart", "allow_cut_separation_at_nodes", "detect_symmetry")
    },
    "mip_pscost_minreliable": 0,
}
"""In a neighbourhood, HiGHS's own heuristics and strong branching would take nearly all of its time."""


class Search:
    """One search for the best solution of a MILP, within the gap, time and nodes of `options`.

    It keeps the best `solution` so far, beginning with `start`, and the highest bound that any stage has proved.
    """

    def __init__(
        self, matrix: Matrix, options: SolverOptions, start: Array | None = None, structure: Structure | None = None
    ) -> None:
        self._matrix, self._options, self._structure = matrix, options, structure or Structure(matrix)
        self._began = time.perf_counter()
        self.solution = start
        self._objective, self._bound = math.inf if start is None else matrix.objective.at(start), -math.inf
        self._relaxation = Relaxation(_Status.kNotset)
        """It has its solver until a dive has used that."""
        self._objective_when_cut, self._has_branched = math.inf, False
        self._is_large = matrix.integer.sum() >= WORTH_A_HEURISTIC
        # HiGHS fixes its number of threads for the whole process at first use.
        highspy.Highs.resetGlobalScheduler(True)

    def run(
        self, timelines: Sequence[Indices], enough: Callable[[Array], bool] = lambda _: False, *, mend: bool = False
    ) -> SolverReport:
        """Search until the gap is proved or a limit is reached. Raises `InfeasibleError` if there is no solution.

        Each timeline holds one unit's on/off columns in order of time. A very large search ends without its proof if it
        has a node limit, or if `enough` accepts the first solution. With `mend`, one that has a node limit still goes
        through the stages that work from the relaxation, which are brief and gain the most.
        """
        relaxed = self.relaxed if timelines and self._is_large else None
        if relaxed is not None:
            self.near(timelines, relaxed, self._bound)
        if self._proven():
            return self._report("optimal")
        if self.solution is not None and self._matrix.integer.sum() >= LARGE:
            if self._options.max_nodes is not None and timelines:
                if mend and relaxed is not None:
                    self._mend(np.array(timelines), relaxed, enough)
                    self._cut_at_the_root()
                return self._report("optimal" if self._proven() else "node_limit" if self._left_s() else "time_limit")
            # What the relaxation does without, the first solution may only need because it is rough.
            if relaxed is not None and not enough(relaxed):
                relaxed = self._mend(np.array(timelines), relaxed, enough)
            if enough(self.solution):
                return self._report("node_limit")
            if relaxed is not None:
                self._improve(np.array(timelines), relaxed)
            if self._proven() or not self._left_s():
                return self._report("optimal" if self._proven() else "time_limit")
        return self._report(self._branch_and_bound())

    def _report(self, status: str) -> SolverReport:
        return SolverReport(
            status, self._objective, min(self._bound, self._objective), time.perf_counter() - self._began
        )

    def _proven(self) -> bool:
        return self.solution is not None and self._report("").gap <= self._options.gap

    def _left_s(self) -> float:
        if self._options.must_finish and self.solution is None:
            return math.inf
        return max(self._options.time_limit_s - (time.perf_counter() - self._began), 0.0)

    def _solve(self, start: Array | None = None, **arguments: Any) -> Any:
        solver = self._matrix.highs(
            start=start, **{"time_limit": self._left_s(), "threads": self._options.threads, **arguments}
        )
        solver.run()
        return solver

    def _keep_if_better(self, solver: Any) -> None:
        info = solver.getInfo()
        if (
            info.primal_solution_status == highspy.kSolutionStatusFeasible
            and info.objective_function_value < self._objective
        ):
            self.solution, self._objective = np.array(solver.getSolution().col_value), info.objective_function_value

    @cached_property
    def relaxed(self) -> Array | None:
        """The solution of the LP relaxation, which gives the first bound."""
        structure = self._structure
        self._relaxation = relax(self._matrix, structure.shared, self._options, self._left_s, structure.basis)
        self._bound = self._relaxation.bound
        return self._relaxation.solution

    def basis(self) -> Basis | None:
        """That of the relaxation, if it was solved to one. It must be taken before the search goes on."""
        solver = self._relaxation.solver
        return None if solver is None else Basis(solver, self._structure.shared)

    def near(self, timelines: Sequence[Indices], relaxed: Array, bound: float) -> None:
        """Look for a solution that agrees with a solved relaxation wherever that has decided."""
        self._bound, start = bound, self.solution
        for decided in neighbourhoods.around_relaxation(np.array(timelines), relaxed):
            if self._proven():
                return
            # Leaving open whatever an earlier solution decides differently keeps that solution within reach.
            self._try(decided if start is None else decided[np.abs(start[decided] - relaxed[decided]) < 0.5], relaxed)
            if self.solution is not None:
                return

    def _mend(self, timelines: Indices, relaxed: Array, enough: Callable[[Array], bool]) -> Array:
        """Work on the first solution and its bound while the relaxation has a basis. Returns the latest relaxation."""
        assert self.solution is not None
        if (tighter := self._tighten()) is not None and enough(relaxed := tighter) and enough(self.solution):
            return relaxed
        bears_it_out = self._unfinished() and self._dive(timelines)
        if tighter is not None and not enough(self.solution):
            self._cut_at_the_root()  # With the cuts, the dive's solution is usually good, and only its proof lacking.
        if tighter is not None and self._unfinished():
            self._try_afresh(timelines, relaxed, mip_heuristic_run_rens=True)
        if self._unfinished() and (enough(self.solution) or (tighter is None and not bears_it_out)):
            self._shift(timelines, relaxed)
        return relaxed

    def _tighten(self) -> Array | None:
        """The relaxation's solution with the structure's cuts, which later stages get too. None if they are idle."""
        if not (self._relaxation.solver and self._unfinished() and self._structure.covers):
            return None
        before, least_gain = self._bound, _NEXT_TO_NOTHING * (self._objective - self._bound)
        enough_gain = min(least_gain, self._options.gap * abs(before))
        matrix, self._relaxation = tightened(self._matrix, self._relaxation, self._structure.covers, enough_gain)
        self._bound = max(before, self._relaxation.bound)
        if self._bound - before <= least_gain:
            return None
        self._matrix = matrix
        return self._relaxation.solution

    def _dive(self, timelines: Indices) -> bool:
        """Decide the large units one by one in the relaxation, and the rest in a small MILP.

        True if that was done and gained next to nothing. It is then more likely the bound that is poor.
        """
        solver, before = self._relaxation.solver, self._objective
        self._relaxation = self._relaxation._replace(solver=None)
        if solver is None:
            return False
        if (dived := dive(solver, self._matrix, timelines, before)) is not None:
            self._try_afresh(timelines, dived)
        return before - self._objective < _NEXT_TO_NOTHING * (before - self._bound)

    def _try_afresh(self, timelines: Indices, relaxed: Array, **harder: Any) -> None:
        """Decide what a changed relaxation leaves open, whatever the best solution says."""
        self._try(next(neighbourhoods.around_relaxation(timelines, relaxed)), relaxed, from_the_best=False, **harder)

    def _shift(self, timelines: Indices, relaxed: Array) -> None:
        """Move the first solution's starts and stops a little."""
        assert self.solution is not None
        self._try(timelines[~neighbourhoods.shifts(timelines, relaxed)(self.solution)], self.solution)

    def _improve(self, timelines: Indices, relaxed: Array) -> None:
        """Until the gap is proved, or a whole round of neighbourhoods closes less than a tenth of it."""
        assert self.solution is not None
        rng, before, in_vain = np.random.default_rng(0), math.inf, 0
        self._cut_at_the_root()
        while self._unfinished() and (gap := self._objective - self._bound) < 0.9 * before:
            before = gap
            for opened in neighbourhoods.wider(timelines, relaxed, rng):
                if self._unfinished():
                    objective = self._objective
                    self._try(timelines[~opened(self.solution)], self.solution)
                    in_vain = in_vain + 1 if math.isclose(self._objective, objective) else 0
                    self._cut_at_the_root(if_nearer_by=_FAR_NEARER)
                    if in_vain == _IN_VAIN:
                        self._branch_briefly()
        if self._unfinished():
            self._raise_bound(0.0, 10 * _NODES_PER_NEIGHBOURHOOD)

    def _unfinished(self) -> bool:
        return not self._proven() and self._left_s() > 0

    def _cut_at_the_root(self, if_nearer_by: float = _LEAST_GAIN) -> None:
        """Again only if a better solution has since brought the proof nearer by that share."""
        lacked = self._objective_when_cut - self._bound
        if self._unfinished() and self._objective - self._bound < (1 - if_nearer_by) * lacked:
            self._raise_bound(_LEAST_GAIN, 1)
            self._objective_when_cut = self._objective

    def _branch_briefly(self) -> None:
        """Once, where the proof is near. A solution that neighbourhoods cannot better may lack only its bound."""
        if self._unfinished() and not self._has_branched and self._report("").gap < _NEAR * self._options.gap:
            self._has_branched = True
            self._raise_bound(0.0, _FEW_NODES)

    def _raise_bound(self, least_gain: float, nodes: int) -> None:
        """With HiGHS's cuts and branching, for as long as they pay."""
        assert self.solution is not None
        options = LEAN | {"mip_max_nodes": nodes, "time_limit": self._left_s(), "threads": self._options.threads}
        best = Bounded(self._bound, self.solution)
        best = raised_bound(self._matrix, self._relaxation, best, self._options.gap, least_gain, **options)
        self._bound, self.solution, self._objective = *best, self._matrix.objective.at(best.solution)

    def _target(self) -> float:
        """An objective that would prove the gap."""
        gap = min(self._options.gap, 0.5) * (1 - 1e-6)
        return self._bound / (1 - gap if self._bound > 0 else 1 + gap)

    def _try(self, held: Indices, at: Array, *, from_the_best: bool = True, **harder: Any) -> None:
        """Solve the small MILP in which the `held` columns are as in `at`, and keep its solution if it is better."""
        rest, _, columns, found = reduced(
            self._matrix, held, at[held].round(), np.zeros(len(self._matrix.row_low), bool)
        )
        options: dict[str, Any] = LEAN | harder | {"time_limit": self._left_s(), "threads": self._options.threads}
        options |= {"mip_rel_gap": self._options.gap / 10, "mip_max_nodes": _NODES_PER_NEIGHBOURHOOD}
        start = self.solution[columns] if from_the_best and self.solution is not None else None
        solver = rest.highs(start=start, objective_target=self._target(), **options)
        solver.run()
        if solver.getInfo().primal_solution_status == highspy.kSolutionStatusFeasible:
            found[columns] = solver.getSolution().col_value
            if (objective := self._matrix.objective.at(found)) < self._objective:
                self.solution, self._objective = found, objective

    def _branch_and_bound(self) -> str:
        """Hand the whole problem to HiGHS, and say how that ended."""
        is_milp = bool(self._matrix.integer.any())
        options: dict[str, Any] = {"mip_rel_gap": self._options.gap}
        if (
            is_milp
            and self.solution is None
            and self._options.must_finish
            and math.isfinite(self._options.time_limit_s)
        ):
            self._keep_if_better(self._solve(mip_max_improving_sols=1, **options))
        if self.solution is not None and self._is_large:
            # With a good start, only cuts are needed, and presolve costs more than it saves.
            options |= {"presolve": "off", "mip_heuristic_run_feasibility_jump": False}
        if is_milp:
            options["objective_target"] = self._target()
        if self._options.max_nodes is not None:
            options["mip_max_nodes"] = self._options.max_nodes
        solver = self._solve(self.solution if is_milp else None, **options)
        status = solver.getModelStatus()
        if status == _Status.kOptimal or is_milp:
            self._keep_if_better(solver)
        if self.solution is None and status in (_Status.kInfeasible, _Status.kUnboundedOrInfeasible):
            raise InfeasibleError("the model has no feasible solution")
        if self.solution is None or status not in _ENDINGS:
            raise SolverError(f"HiGHS found no solution: {solver.modelStatusToString(status).lower()}")
        if is_milp or status == _Status.kOptimal:
            self._bound = max(self._bound, solver.getInfo().mip_dual_bound if is_milp else self._objective)
        if math.isinf(self._bound):  # Stopped before the root; the relaxation is quick, and proves something.
            self._bound = relax(self._matrix, self._structure.shared, self._options, lambda: math.inf).bound
        return "optimal" if self._proven() else _ENDINGS[status]
