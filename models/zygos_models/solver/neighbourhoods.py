"""Which on/off decisions to hold, so that a small MILP over the others can find a commitment, or a better one.

`lines` has a row for each unit, with its columns in order of time. Each function yields the columns to hold.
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


def around_relaxation(lines: Indices, relaxed: Array) -> Iterator[Indices]:
    """Fewer each time. Only a unit that is fractional somewhere is ever left open."""
    fractional = np.abs(relaxed[lines] - relaxed[lines].round()) > 1e-6
    yield lines[~fractional]
    # Fractions can stretch a run past its maximum up time, so next the unit may be off where the LP has it on.
    yield lines[~(fractional.any(axis=1, keepdims=True) & (relaxed[lines] > 1e-6))]
    for reach in (6, lines.shape[1]):
        yield lines[~_near(fractional, reach)]


def shifts(lines: Indices, relaxed: Array) -> Open:
    """Where the solution and the relaxation disagree, and around each start and stop."""
    reach = max(lines.shape[1] // 24, 1)

    def opened(solution: Array) -> Mask:
        on = solution[lines].round()
        return _near(np.abs(on - relaxed[lines]) > 1e-6, 1) | _near(np.diff(on, prepend=on[:, :1]) != 0, reach)

    return opened


def wider(lines: Indices, relaxed: Array, rng: np.random.Generator) -> Iterator[Open]:
    """One round: all units in each of some overlapping windows, then some units at all times."""
    units, periods = lines.shape
    half, t = -(-periods // (_WINDOWS + 1)), np.arange(periods)
    for first in range(0, _WINDOWS * half, half):
        yield _always(np.broadcast_to((t >= first) & (t < first + 2 * half), lines.shape))
    yield shifts(lines, relaxed)
    yield lambda solution: _near(np.abs(solution[lines] - relaxed[lines]) > 1e-6, periods)
    for _ in range(2):
        yield _always(
            np.broadcast_to(rng.random((units, 1)) < min(_RANDOM_SHARE, _MOST_RANDOM_UNITS / units), lines.shape)
        )


def _always(mask: Mask) -> Open:
    return lambda _: mask


def _near(marked: Mask, reach: int) -> Mask:
    t = np.arange(marked.shape[1])
    return marked @ (np.abs(t[:, None] - t) <= reach)
