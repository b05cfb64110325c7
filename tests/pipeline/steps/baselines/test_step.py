"""Renewables' baselines, in the whole day."""

from tests.support.memory import run_day, table
from tests.support.site import DAY, stamp, write_site
from zygos_models import calendar


def test_a_pending_baseline_completes_when_the_next_reading_arrives(tmp_path):
    midnight, quarter = calendar.day_end(DAY), calendar.PERIOD
    others = {
        "units": "entity,kind,installed_mw\nWIND,wind,10\n",
        "events": f"entity,start,end,kind\nWIND,{stamp(midnight - quarter)},{stamp(midnight)},curtailment\n",
        "wind": f"entity,start,mw\nWIND,{stamp(midnight - 2 * quarter)},4\n",
    }

    def result():
        memory = run_day(DAY, write_site(tmp_path, **others))
        return (
            table(memory, "reference_load")
            .query("entity == 'WIND'")
            .fillna({"baseline_mw": -1})[["period", "status", "baseline_mw"]]
            .to_numpy()
            .tolist()
        )

    assert result() == [[96, "pending", -1]]
    others["wind"] += f"WIND,{stamp(midnight)},8\n"
    assert result() == [[96, "computed", 6]]
