"""The pipeline with AC feeders, and what the report and the study show of the worst bus."""

from datetime import date

import pytest

from tests.support.memory import run_day, table
from zygos.api.nodal import study_tables
from zygos.api.request import Request
from zygos.present.pages.feeder_charts import worst_bus

FILES = {
    "buses.csv": "bus,level,load_share,ordc_share\ntn,transmission,0,1\nnear,distribution,0,0\nfar,distribution,1,0\nside,distribution,0,0\n",
    "lines.csv": "line,from_bus,to_bus,reactance_pu,resistance_pu\na,tn,near,0,0.2\nb,near,far,0,0.3\nc,tn,side,0,0.1\n",
    "entities.csv": "entity,kind,bus,pmax_mw,marginal_cost_eur_per_mwh,must_run\nG,thermal,tn,100,40,true\n",
    "system.csv": "series,start,end,value\nload_forecast,2026-01-14T00:00+01:00,2026-01-14T24:00+01:00,9.5\n"
    "res_forecast,2026-01-14T00:00+01:00,2026-01-14T24:00+01:00,0\n",
}
AC = {"dlmp": {"feeders": "ac"}}
# Through 0.5 pu of resistance, a current of 0.1 leaves 0.95 pu, and so delivers the 9.5 MW. Power is i − 0.5 i², whose
# slope is 0.9 there.
PRICE = 40 / 0.9


@pytest.fixture
def folder(tmp_path):
    for name, text in FILES.items():
        (tmp_path / name).write_text(text)
    return tmp_path


def test_the_study_has_the_voltage_on_the_way_to_the_worst_bus_and_its_price(folder):
    tables, _ = study_tables(Request.of(folder, AC), [], lambda line: None)
    voltage = tables["voltage"].query("design == 'energy_only'")
    assert voltage[["bus", "voltage_pu", "lowest_pu"]].to_numpy().tolist() == [
        ["tn", 1, 1],
        ["near", 0.98, 0.98],
        ["far", 0.95, 0.95],
    ]
    worst = tables["worst_bus"].set_index("design").loc["energy_only"]
    assert worst["bus"] == "far"
    assert worst[["energy_price", "system_price", "loss_part"]].tolist() == pytest.approx(
        [PRICE, 40, PRICE - 40], abs=0.02
    )


def test_the_pipeline_prices_losses_and_the_report_draws_them(folder):
    day = date(2026, 1, 14)
    memory = run_day(day, folder, AC | {"allow_modelled": True}, until="dlmp")
    far = table(memory, "dlmp").query("bus == 'far'")
    assert (far["loss_part"] / far["system_price"]).tolist() == pytest.approx([1 / 0.9 - 1] * 96, abs=0.02)
    drawing = worst_bus(memory.results.tables, day)
    for text in ("What makes up the price at far", "Losses", "Voltage along the feeder, from tn to far"):
        assert text in drawing
