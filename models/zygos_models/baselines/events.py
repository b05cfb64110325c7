"""Events: the periods in which an entity was told to deviate from what it would have done (definitions 16 and 17)."""

from collections.abc import Iterable
from typing import NamedTuple

import pandas as pd

from zygos_models.baselines.quarters import quarters_of

EVENT_KINDS = ("mfrr", "afrr", "market", "curtailment", "outage")
ACTIVATIONS = ("mfrr", "afrr", "market", "curtailment")
"""The kinds under which a meter does not show what the entity would have done by itself."""


class Instruction(NamedTuple):
    """A row of the `events` table, in whole quarters."""

    first: int
    """The first quarter that it reaches into."""
    stop: int
    """The one after its last."""
    kind: str


class Event(NamedTuple):
    """Instructions that follow each other without a gap."""

    quarters: range
    instructions: list[Instruction]

    @property
    def kinds(self) -> set[str]:
        """The kinds of its instructions."""
        return {instruction.kind for instruction in self.instructions}

    def reaches(self, wanted: range | None) -> bool:
        """Whether it has a quarter among those wanted. None stands for all."""
        return wanted is None or (self.quarters.start < wanted.stop and self.quarters.stop > wanted.start)


def instructions_by_entity(events: pd.DataFrame) -> dict[str, list[Instruction]]:
    """The rows of an `events` table."""
    found: dict[str, list[Instruction]] = {}
    rows = map(Instruction, quarters_of(events["start"]), quarters_of(events["end"], round_up=True), events["kind"])
    for name, instruction in zip(events["entity"].tolist(), rows, strict=True):
        found.setdefault(name, []).append(instruction)
    return found


def merged_events(instructions: Iterable[Instruction], kinds: tuple[str, ...]) -> list[Event]:
    """Section 4.2: touching or overlapping instructions of these kinds form one event."""
    events: list[Event] = []
    for instruction in sorted(each for each in instructions if each.kind in kinds):
        if events and instruction.first <= events[-1].quarters.stop:
            quarters, members = events[-1]
            members.append(instruction)
            events[-1] = Event(range(quarters.start, max(instruction.stop, quarters.stop)), members)
        else:
            events.append(Event(range(instruction.first, instruction.stop), [instruction]))
    return events


def covered_quarters(instructions: Iterable[Instruction], kinds: tuple[str, ...]) -> set[int]:
    """Those that an instruction of one of these kinds reaches into."""
    return {quarter for first, stop, kind in instructions if kind in kinds for quarter in range(first, stop)}
