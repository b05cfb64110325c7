"""A provider's site: late prices, a revision and a corrected file, on Postgres; and its DAGs, once."""

from datetime import date, timedelta

import pandas as pd
import pytest

from tests.support.provider import frames, rows
from tests.support.published import imbabe
from tests.support.running import query, stored, zygos
from zygos.feeds.ipto import IptoClient
from zygos.present.explain import explain
from zygos.present.pages.daily import daily_report
from zygos.present.status import status
from zygos.settings.files import FileOptions
from zygos.store.database import connect
from zygos.store.fetch import take
from zygos.store.provider import keep_up, news
from zygos.store.runs import Job
from zygos_models import calendar
from zygos_models.errors import InputError

DAY, MONDAY = date(2026, 3, 11), date(2026, 3, 9)


@pytest.fixture
def site(tmp_path):
    """TOWN is 2 MWh short in period 5, and its statement has that at 95 €/MWh. MILL's declared baseline is far off."""
    tables = frames({"TOWN": "other_load", "MILL": "load_portfolio"}, {"TOWN": 80}, {"TOWN": (80, {5: 88}), "MILL": 30})
    cycles = pd.date_range(calendar.day_start(DAY), periods=30, freq="4s")
    tables["afrr_signals"] = pd.DataFrame({"entity": "MILL", "time": cycles, "baseline_mw": 30, "scada_mw": 24})
    tables["received_statements"] = rows("entity,period,imbalance_eur", ("TOWN", 5, -190))
    (tmp_path / "site" / "drop").mkdir(parents=True)
    for name in tables.keys() - {"system"}:
        tables[name].to_csv(tmp_path / "site" / f"{name}.csv", index=False)
    (tmp_path / "site" / "settings.toml").write_text("provider = true\n[feeds]\nipto = true\nscada_quiet_s = 0\n")
    return tmp_path / "site"


def publish(services, revision, price):
    name, published = f"20260309_IMBABE_0{revision}.xlsx", f"{18 + revision}.03.2026 12:00"
    services.publish("IMBABE", MONDAY, name, imbabe(DAY, price=price), published, until=MONDAY + timedelta(days=6))


def test_late_and_revised_files_make_versions_and_only_what_is_new_is_told(database_url, site, services):
    job = Job(database_url, DAY)

    def morning(name):
        list(take(database_url, IptoClient(services.url).fetch("IMBABE", DAY, DAY), FileOptions()))
        ran = list(keep_up(Job(database_url, DAY + timedelta(days=9), name), [site], site / "settings.toml", MONDAY))
        row = stored(job, "settlement").query("entity == 'TOWN' and period == 5").iloc[0]
        with connect(database_url) as connection:
            return bool(ran), row["version"], row["imbalance_eur"], "\n".join(news(connection, name))

    ran, version, eur, told = morning("before the prices")
    assert (ran, version, pd.isna(eur)) == (True, 1, True)
    assert "2026-03-11: MILL has a failing QF of 0.800" in told
    publish(services, 1, 95)
    assert morning("first prices") == (True, 2, -190, "")
    assert morning("nothing new") == (False, 2, -190, "")
    publish(services, 2, 80)
    assert morning("revised") == (
        True,
        3,
        -160,
        "2026-03-11: 1 new differences from the received statement: an earlier revision of the price (1)",
    )

    with connect(database_url) as connection:
        assert set(status(connection, DAY, DAY)["state"]) == {"done"}
        assert "_IMBABE_02.xlsx" in explain(connection, DAY, "TOWN", 5)
        page = daily_report(connection, DAY)
    assert all(text in page for text in ("Changes from version 2", "an earlier revision of the price", "0.800"))
    assert stored(job, "non_compliance").set_index("reason").loc["absolute", "quantity"] == round(2 / (96 * 20 + 2), 6)

    (site / "drop" / "late.csv").write_text("entity,start,mw\nTOWN,2026-03-11T00:00:00Z,1e9\n")
    with pytest.raises(InputError, match=r"drop/late.csv, row 2: mw is 1e\+09"):
        morning("a faulty file")
    assert query(database_url, "SELECT DISTINCT version FROM zygos.settlement") == [(3,)]


def test_the_day_s_dag_fetches_settles_and_notifies(database_url, site, services):
    publish(services, 1, 80)
    environment = {"ZYGOS_DATABASE_URL": database_url, "ZYGOS_IPTO_URL": services.url, "ZYGOS_NOTIFY_URL": services.url}
    done = zygos("run", "--day", DAY, "--inputs", site, **environment)
    assert done.returncode == 0, done.stderr
    assert stored(Job(database_url, DAY), "statement_difference")["difference"].tolist() == [-30]
    (post,) = services.posts
    assert all(text in post["text"] for text in ("1 new differences", "MILL has a failing QF"))
