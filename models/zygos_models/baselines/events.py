"""Events: the periods in which an entity was told to deviate from what it would have done."""

from collections.abc import Iterable
from typing import NamedTuple

import pandas as pd

from zygos_models.baselines.quarters import quarters_of

EVENT_KINDS = ("mfrr", "afrr", "market", "curtailment", "outage")
Instruction = tuple[int, int, str]
"""The first quarter that it reaches into, the one after its last, and its kind."""


class Event(NamedTuple):
    quarters: range
    kinds: frozenset[str]

    def reaches(self, wanted: range | None) -> bool:
        return wanted is None or (self.quarters.start < wanted.stop and self.quarters.stop > wanted.start)


def instructions_by_entity(events: pd.DataFrame) -> dict[str, list[Instruction]]:
    found: dict[str, list[Instruction]] = {}
    spans = zip(quarters_of(events["start"]), quarters_of(events["end"], round_up=True), events["kind"], strict=True)
    for name, instruction in zip(events["entity"].tolist(), spans, strict=True):
        found.setdefault(name, []).append(instruction)
    return found


def merged_events(instructions: Iterable[Instruction], kinds: tuple[str, ...]) -> list[Event]:
    """Touching or overlapping instructions of these kinds form one event."""
    events: list[Event] = []
    for first, stop, kind in sorted(each for each in instructions if each[2] in kinds):
        if events and first <= events[-1].quarters.stop:
            last = events.pop()
            events.append(Event(range(last.quarters.start, max(stop, last.quarters.stop)), last.kinds | {kind}))
        else:
            events.append(Event(range(first, stop), frozenset([kind])))
    return events


def covered_quarters(instructions: Iterable[Instruction], kinds: tuple[str, ...]) -> set[int]:
    return {quarter for first, stop, kind in instructions if kind in kinds for quarter in range(first, stop)}
