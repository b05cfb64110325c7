"""Which on/off decisions to hold, so that a small MILP over the others can find a commitment, or a better one.

Throughout, `timelines` has a row for each unit, with its on/off columns in order of time, and `relaxed` is the solution
of the LP relaxation.
"""

from collections.abc import Callable, Iterator

import numpy as np
from numpy.typing import NDArray

from zygos_models.market import Array
from zygos_models.solver.matrix import Indices

Mask = NDArray[np.bool_]
Open = Callable[[Array], Mask]
"""Given the best solution so far: the decisions to leave open."""
_WINDOWS = 5
_RANDOM_SHARE, _MOST_RANDOM_UNITS = 0.3, 30


def around_relaxation(timelines: Indices, relaxed: Array) -> Iterator[Indices]:
    """The columns to hold, fewer each time. Only a unit that is fractional somewhere is ever left open."""
    fractional = np.abs(relaxed[timelines] - relaxed[timelines].round()) > 1e-6
    yield timelines[~fractional]
    # Fractions can stretch a run past its maximum up time, so next the unit may be off where the LP has it on.
    yield timelines[~(fractional.any(axis=1, keepdims=True) & (relaxed[timelines] > 1e-6))]
    for reach in (6, timelines.shape[1]):
        yield timelines[~_near(fractional, reach)]


def shifts(timelines: Indices, relaxed: Array) -> Open:
    """Leave open where the solution and the relaxation disagree, and around each start and stop."""
    reach = max(timelines.shape[1] // 24, 1)

    def opened(solution: Array) -> Mask:
        on = solution[timelines].round()
        return _near(np.abs(on - relaxed[timelines]) > 1e-6, 1) | _near(np.diff(on, prepend=on[:, :1]) != 0, reach)

    return opened


def wider(timelines: Indices, relaxed: Array, rng: np.random.Generator) -> Iterator[Open]:
    """One round: all units in each of some overlapping windows, then some units at all times."""
    units, periods = timelines.shape
    half, t = -(-periods // (_WINDOWS + 1)), np.arange(periods)
    for first in range(0, _WINDOWS * half, half):
        yield _always(np.broadcast_to((t >= first) & (t < first + 2 * half), timelines.shape))
    yield shifts(timelines, relaxed)
    yield lambda solution: _near(np.abs(solution[timelines] - relaxed[timelines]) > 1e-6, periods)
    for _ in range(2):
        yield _always(
            np.broadcast_to(rng.random((units, 1)) < min(_RANDOM_SHARE, _MOST_RANDOM_UNITS / units), timelines.shape)
        )


def _always(mask: Mask) -> Open:
    return lambda _: mask


def _near(marked: Mask, reach: int) -> Mask:
    """The periods within `reach` of a marked one of the same unit."""
    t = np.arange(marked.shape[1])
    return marked @ (np.abs(t[:, None] - t) <= reach)
