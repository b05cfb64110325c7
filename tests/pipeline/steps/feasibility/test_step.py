"""The small site with GAS's market schedule below its minimum in the first period of the peak."""

from decimal import Decimal

import pytest

from tests.support.running import run_day, stored, zygos
from tests.support.site import DAY, write_site


@pytest.fixture(scope="module")
def job(new_database, tmp_path_factory):
    return run_day(
        new_database(), DAY, write_site(tmp_path_factory.mktemp("x") / "site", schedules=("41,GAS,100", "41,GAS,20"))
    )


def test_the_flag_and_its_reason_are_stored(job):
    assert stored(job, "infeasibility")[["entity", "period", "check"]].to_numpy().tolist() == [
        ["GAS", 41, "min_output"]
    ]
    assert "the available minimum is 50 MW" in stored(job, "violation")["message"][0]


def test_a_flagged_entity_sets_no_price(job):
    assert stored(job, "rtbm_price").set_index("period").loc[[41, 42], "up_price"].tolist() == [70, 90]


def test_its_instruction_is_settled_as_imbalance(job):
    row = stored(job, "settlement").set_index(["entity", "period"]).loc["GAS", 41]
    # (150 − 20) ÷ 4 MWh. Without them the system is within the band, so the price is the mean of the offers 70 and 20.
    columns = ["flag", "mfrr_mwh", "afrr_mwh", "final_imbalance_mwh", "imbalance_eur"]
    assert row[columns].tolist() == ["min_output", 0, -1, Decimal("32.5"), Decimal("32.5") * 45]


def test_each_provider_gets_a_notice_for_the_week(job, tmp_path):
    assert (
        zygos("notice", "--week", "2026-05-03", "--out", tmp_path, ZYGOS_DATABASE_URL=job.database_url).returncode == 0
    )
    alpha, beta = ((tmp_path / f"2026-W18_{provider}.txt").read_text() for provider in ("ALPHA", "BETA"))
    assert "2026-04-29, GAS: period 41\n  min_output: " in alpha
    assert "Notification by:   Thu 2026-05-07" in alpha
    assert "Not checked:       2026-04-27, 2026-04-28, 2026-04-30" in alpha
    assert "No period was flagged" in beta
