import numpy as np
import pandas as pd
import pytest

from tests.support.browser import browser
from tests.support.running import accept, stored, zygos
from tests.support.site import DAY, small_site, write_site
from zygos_models.errors import InputError


def test_stuck_spiking_and_bad_readings_warn_and_let_the_day_go_on(database_url, tmp_path):
    rows = pd.DataFrame(
        {"entity": "SHOP", "time": pd.date_range("2026-04-29T08:00Z", periods=400, freq="4s"), "baseline_mw": 30}
    )
    rows = rows.assign(scada_mw=30 + np.sin(rows.index), quality="good")
    rows.loc[10:99, "scada_mw"], rows.loc[200, "scada_mw"], rows.loc[300:302, "quality"] = 29.5, 300, "bad"
    meters = ("COAL,2026-04-29T00:00:00Z,200", "COAL,2026-04-29T00:00:00Z,20000")
    found = stored(
        accept(
            database_url, DAY, write_site(tmp_path, afrr_signals=rows.to_csv(index=False), meters=meters), engine=None
        ),
        "finding",
    )
    assert found[["check_name", "source_row", "blocks"]].to_numpy().tolist() == [
        ["bad_quality", 302, False], ["spiking", 202, False], ["stuck", 12, False], ["above_capacity", 10, False],
    ]  # fmt: skip
    assert "90 readings from 2026-04-29T08:00:40Z are all 29.5 MW" in found["cause"][2]


def test_data_docs_show_the_offending_rows_as_text_and_ask_no_other_host(database_url, tmp_path):
    odd = "<img src=x onerror=alert(1)>"
    entities = small_site()["entities.csv"].replace("NORTH,200", "NORTH,-200") + f"{odd},other_load,BETA,,,,\n"
    with pytest.raises(InputError):
        accept(
            database_url,
            DAY,
            write_site(
                tmp_path / "site",
                entities=entities.replace("COAL,thermal,ALPHA", f"COAL,thermal,{odd}"),
                schedules=small_site()["schedules.csv"] + "".join(f"{DAY},{p},{odd},0\n" for p in range(1, 97)),
                meters=small_site()["meters.csv"] + f"{odd},2026-04-29T00:00Z,0\n",
            ),
            engine=None,
        )
    path = zygos("checks", ZYGOS_DATABASE_URL=database_url).stdout.strip()
    with browser() as context:
        (page := context.new_page()).goto(f"file://{path}")
        assert "pmax_mw is -200" in page.inner_text("table >> nth=0")
        assert f"provider = {odd}" in page.inner_text("table >> nth=0")
        assert page.inner_text("details[open] tr:has-text('✗')").split()[:2] == ["✗", "pmax_mw"]
        assert odd in page.text_content("details:has-text('Schedules: cells')")
        assert page.locator("img, body script").count() == 0  # The head has the page's own script.
        assert context.requested == [f"file://{path}"]
