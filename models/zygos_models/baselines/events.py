"""Events: the periods in which an entity was told to deviate from what it would have done."""

from dataclasses import dataclass

import pandas as pd

from zygos_models.baselines.quarters import quarters_of

EVENT_KINDS = ("mfrr", "afrr", "market", "curtailment", "outage")


@dataclass(frozen=True)
class Event:
    quarters: range
    kinds: frozenset[str]


def merged_events(instructions: pd.DataFrame, kinds: tuple[str, ...]) -> list[Event]:
    """Touching or overlapping instructions of these kinds form one event, of every period that they reach into."""
    chosen = instructions[instructions["kind"].isin(kinds)]
    spans = zip(quarters_of(chosen["start"]), quarters_of(chosen["end"], round_up=True), chosen["kind"], strict=True)
    events: list[Event] = []
    for first, stop, kind in sorted(spans):
        if events and first <= events[-1].quarters.stop:
            last = events.pop()
            events.append(Event(range(last.quarters.start, max(stop, last.quarters.stop)), last.kinds | {kind}))
        else:
            events.append(Event(range(first, stop), frozenset([kind])))
    return events


def covered_quarters(instructions: pd.DataFrame, kinds: tuple[str, ...]) -> set[int]:
    return {quarter for event in merged_events(instructions, kinds) for quarter in event.quarters}
