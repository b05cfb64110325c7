"""The one commitment formulation: what a single entity can do over a day, and what that costs.

`plant` puts the declarations into periods, `moves` lists every possible start, stop and transition, `logic` says
which of them can be combined, and `dispatch` adds output, `ramps`, `storage` and cost. The ISP, the nodal model, the
schedule repair and the pglib-uc benchmark put their own constraints around a `Dispatch`.

Where an entity's declarations contradict each other, `reconcile` first gives it the least `leeway` that it needs.
"""

from zygos_models.commitment.dispatch import Dispatch
from zygos_models.commitment.fleet import Fleet
from zygos_models.commitment.plant import Rules
from zygos_models.commitment.reconcile import reconcile

__all__ = ["Dispatch", "Fleet", "Rules", "reconcile"]
