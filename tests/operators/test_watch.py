from datetime import datetime
from types import SimpleNamespace

import pytest

from tests.support.processes import free_port


def test_a_late_gate_is_told_once_and_again_if_the_post_was_lost(database_url, services, monkeypatch):
    from zygos_operators.watch import tell_of_late_gates

    def told(when, hook=f"{services.url}/hook"):
        monkeypatch.setenv("ZYGOS_NOTIFY_URL", hook)
        services.posts.clear()
        tell_of_late_gates(database_url, ["zygos_intraday"], datetime.fromisoformat(f"2026-{when}+02:00"))
        return [(post["gate"], post["day"], post["text"].splitlines()) for post in services.posts]

    def line(day):
        return f"Zygos: {day} is late: ISP3, due at {day} 12:00 CEST, has not come"

    assert told("06-01T09:00") == told("06-01T11:59") == []
    assert told("06-01T12:01", hook=f"http://127.0.0.1:{free_port()}") == []
    assert told("06-01T12:02") == [("isp3", "2026-06-01", [line("2026-06-01")])]
    assert told("06-01T12:03") == []
    assert told("06-04T08:00") == [("isp3", "2026-06-03", [line("2026-06-03"), line("2026-06-02")])]


@pytest.mark.parametrize(
    ("before", "line", "after"),
    [
        (None, None, None),
        ("Zygos: old", None, None),
        ("Zygos: old\n\nMine.\nAnd more.", "new", "Zygos: new\n\nMine.\nAnd more."),
        ("m" * 988, "a long line", "Zygos: a l\n\n" + "m" * 988),
        ("m" * 1000, "new", "m" * 1000),
    ],
    ids=["none", "ours goes", "ours is replaced", "ours is cut", "no room"],
)
def test_a_note_keeps_what_a_person_wrote(before, line, after):
    from zygos_operators.notes import _write_line

    _write_line(holder := SimpleNamespace(note=before), line)
    assert holder.note == after
