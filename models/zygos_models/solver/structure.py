"""What a model says of itself to make the search faster. None of it changes which solutions there are."""

from collections.abc import Iterable, Sequence
from functools import cached_property
from typing import Any

from zygos_models.solver.basis import Basis
from zygos_models.solver.covers import Covers, Need
from zygos_models.solver.matrix import Matrix


class Structure:
    """`shared` are the lists of constraints that tie the units together. `needs` are some of those, by source."""

    def __init__(self, matrix: Matrix, shared: Iterable[Any] = (), needs: Sequence[Need] = ()) -> None:
        self._matrix, self._needs = matrix, needs
        self.shared = matrix.rows_among(shared)
        self.basis: Basis | None = None
        """That of the first relaxation, where more are to come."""

    @cached_property
    def covers(self) -> Covers | None:
        """Compiled only if a search comes to need their cuts."""
        return Covers(self._matrix, self._needs) if self._needs else None
