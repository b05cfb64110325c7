import pytest

from zygos_models.entities import StartProfile, Unit
from zygos_models.errors import InputError


def test_declared_shut_down_steps_replace_the_straight_line():
    unit = Unit("u", 300, 120, shut_down_mw=(120, 100, 30))
    assert (unit.descent_mw(0.25), unit.descent_mw(0.5), unit.desync_h) == ((120, 100, 30), (120, 30), 0.75)
    assert Unit("u", 300, 120, desync_h=0.75).descent_mw(0.25) == (120, 80, 40)


def test_soak_steps_may_end_below_the_minimum():
    short, full = StartProfile(0.5, (40, 90)), StartProfile(0.5, (40, 120))
    unit = Unit("u", 300, 120, starts={"hot": full, "cold": short})
    assert [unit.soaks_to_pmin(start) for start in (full, short, StartProfile(0.5))] == [True, False, False]


@pytest.mark.parametrize(
    ("declared", "cause"),
    [
        ({"shut_down_mw": (100, 50)}, "begin at 100 MW, not at pmin_mw"),
        ({"shut_down_mw": (120, 50, 60)}, "below the one before"),
        ({"shut_down_mw": (120, 50, 0)}, "above 0"),
        ({"shut_down_mw": (120, 50), "desync_h": 1}, "last 0.5 h, but desync_h is 1"),
        ({"starts": {"hot": StartProfile(0, (60, 130))}}, "end at 130 MW, above pmin_mw"),
        ({"starts": {"hot": StartProfile(0, (120, 100))}}, "only with the last"),
    ],
)
def test_steps_that_contradict_the_declaration_are_refused(declared, cause):
    with pytest.raises(InputError, match=cause):
        Unit("u", 300, 120, **declared)
