"""The overview's facts, in Prometheus's text format. No metric holds money or a provider's name."""

from collections import Counter
from collections.abc import Mapping
from datetime import datetime

from prometheus_client import CollectorRegistry, Gauge, generate_latest
from psycopg2.extensions import connection as Connection

from zygos.present.attention import KINDS, watch
from zygos.present.standing import awaited
from zygos.store.standing import last_deliveries
from zygos_models import calendar


def metrics(connection: Connection, now: datetime | None = None) -> str:
    """Of the watched days. Each kind of `zygos_attention` is there even when it is zero, so that alerts can end."""
    with connection, connection.cursor() as cursor:
        watched, feeds = watch(cursor, now=now), last_deliveries(cursor)
        provisional = awaited(cursor, watched.days, calendar.day_of(watched.now))
    steps = [each for own in watched.days.values() for each in own.values() if each.attempt]
    attention = Counter((item.level, item.kind) for item in watched.attention())
    registry = CollectorRegistry()

    def gauge(name: str, meaning: str, labels: list[str], values: Mapping[tuple[str, ...], float]) -> None:
        metric = Gauge(f"zygos_{name}", meaning, labels, registry=registry)
        for key, value in values.items():
            (metric.labels(*key) if labels else metric).set(value)

    gauge("attention", "Items that need attention.", ["level", "kind"], {kind: attention[kind] for kind in KINDS})
    gauge("steps", "Steps that have been tried.", ["step", "state"], Counter((s.step, s.state) for s in steps))
    gauge("provisional_days", "Days whose figures can still change.", [], {(): len(provisional)})
    gauge(
        "latest_day_timestamp_seconds",
        "The start of the latest day for which the step is done.",
        ["step"],
        {(each.step,): calendar.day_start(each.day).timestamp() for each in steps if each.state == "done"},
    )
    gauge(
        "solver_gap_ratio",
        "The proven gap of the step's solve on the latest day that has one.",
        ["step"],
        {(each.step,): each.record.gap for each in steps if each.record and each.record.gap is not None},
    )
    gauge(
        "next_gate_timestamp_seconds",
        "The gate's next deadline, if its DAG is switched on.",
        ["gate"],
        {(owed.gate.name,): owed.due.timestamp() for owed in watched.next_gates()},
    )
    gauge(
        "last_delivery_timestamp_seconds",
        "When the feed last brought a new file, or 0 if it never has.",
        ["feed"],
        {(each.feed,): each.received.timestamp() if each.received else 0 for each in feeds},
    )
    return generate_latest(registry).decode()
