"""Unit commitment on the benchmark cases of pglib-uc."""

from pathlib import Path

from zygos.settings.files import FileOptions
from zygos.sources.research.pglib import read_pglib
from zygos.sources.text.document import Document
from zygos_models.errors import InfeasibleError, InputError
from zygos_models.outcome import SolverOptions
from zygos_models.pglib.case import CommitmentResult
from zygos_models.pglib.conflict import conflicting_rules
from zygos_models.pglib.infeasible import why_infeasible
from zygos_models.pglib.model import solve_commitment

_MOST_EXPLAINING_S = 60.0


def commitment(case: Path, gap: float, time_limit_s: float, threads: int) -> tuple[CommitmentResult, list[str]]:
    """The schedule of a case's JSON file, proved to within `gap` unless the time runs out; and the notes."""
    document = Document.open(case, FileOptions())
    problem = read_pglib(document)
    try:
        return solve_commitment(problem, SolverOptions(gap, time_limit_s, threads)), document.notes
    except InfeasibleError:
        cause = why_infeasible(problem)
        if cause is None:
            rules = conflicting_rules(problem, min(time_limit_s, _MOST_EXPLAINING_S))
            cause = "they have the capacity in each hour, but " + (
                f"cannot follow it; they could without {rules}"
                if rules
                else "their minimum outputs, minimum times and ramps cannot follow it"
            )
        raise InputError(f"{case}: no commitment of these units meets both demand and reserve: {cause}") from None
