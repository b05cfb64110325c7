"""What every family of constraints is given, and what it returns."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import NamedTuple

from zygos_models.market import Array
from zygos_models.rtbm.case import RealTimeDay
from zygos_models.rtbm.model import Model, Solution, Variable
from zygos_models.rtbm.run import Run
from zygos_models.rtbm.settings import RtbmSettings


class Market:
    """The day, and the one variable that all families share: `output[h, e]`, the manual's UnitMw."""

    def __init__(self, day: RealTimeDay, settings: RtbmSettings) -> None:
        self.day, self.settings, self.model = day, settings, Model()
        self.members = day.market.participants
        self.names = [member.name for member in self.members]
        self.periods = min(1 + settings.look_ahead_periods, day.market.periods)
        """The length of the longest horizon."""
        self.each_entity = self.periods, len(self.members)
        """The sizes of a block that has an item for each period and entity."""
        self.output = Variable(self.model, *self.each_entity)


class Slack(NamedTuple):
    """A constraint that gave way in the binding period."""

    kind: str
    subject: str
    """The zone, the entity or the generic constraint."""
    mw: float


class Family(NamedTuple):
    """Constraints of one kind: how a run bounds them, and how to read what gave way."""

    bound: Callable[[Run], None]
    slacks: Callable[[Run, Solution], Iterable[Slack]] = lambda run, solution: ()


def slacks_of(subjects: Sequence[str], **mw_by_kind: Array) -> Iterator[Slack]:
    """Each subject's slack of each kind, where it has one."""
    amounts = {kind: mw.tolist() for kind, mw in mw_by_kind.items() if mw.max(initial=0) > 0}
    for i, subject in enumerate(subjects):
        yield from (Slack(kind, subject, mw[i]) for kind, mw in amounts.items() if mw[i] > 0)
