"""Unit commitment on the benchmark cases of pglib-uc."""

from pathlib import Path

from zygos.settings.files import FileOptions
from zygos.sources.research.pglib import read_pglib
from zygos.sources.text.document import Document
from zygos_models.errors import InfeasibleError, InputError
from zygos_models.outcome import SolverOptions
from zygos_models.pglib import CommitmentResult, solve_commitment


def commitment(case: Path, gap: float, time_limit_s: float, threads: int) -> CommitmentResult:
    """The schedule of a case's JSON file, proved to within `gap` unless the time runs out."""
    try:
        return solve_commitment(
            read_pglib(Document.open(case, FileOptions())), SolverOptions(gap, time_limit_s, threads)
        )
    except InfeasibleError:
        raise InputError(f"{case}: no commitment of these units meets both demand and reserve") from None
