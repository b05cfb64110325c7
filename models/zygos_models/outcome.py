"""What is asked of a solve, and what it achieved."""

import math
from dataclasses import dataclass


@dataclass(frozen=True)
class SolverOptions:
    """When the solver may stop: at a relative `gap`, or at a limit on time or nodes."""

    gap: float = 0.005
    time_limit_s: float = math.inf
    threads: int = 1
    """With one thread, the result does not depend on the machine's cores."""
    max_nodes: int | None = None
    must_finish: bool = False
    """Go past the time limit if that is what it takes to find a first solution."""


@dataclass(frozen=True)
class SolverReport:
    """How a solve ended: the cost of its best solution, and the bound below which no solution can lie."""

    status: str
    """`optimal` within the gap asked for, or `time_limit` or `node_limit` with the best solution found."""
    objective: float
    bound: float
    seconds: float

    @property
    def gap(self) -> float:
        """How far from the optimum the solution can be: (objective − bound) ÷ max(|objective|, 1)."""
        return max(self.objective - self.bound, 0.0) / max(abs(self.objective), 1.0)
