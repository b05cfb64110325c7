from tests.support.browser import browser
from tests.support.running import run_day, zygos
from tests.support.site import DAY, small_site

ODD = "<img src=x onerror=alert(1)> $x^$ & Ά"


def test_the_report_puts_trouble_first_works_offline_and_shows_names_as_text(database_url, tmp_path):
    for name, text in small_site().items():
        text = text.replace(f"{DAY},10,GAS,100", f"{DAY},10,GAS,20").replace("30.6", "36").replace("29.4", "24")
        (tmp_path / name).write_text(
            text.replace("GAS", f"G{ODD}").replace("SHOP", f"S{ODD}").replace("BETA", ODD).replace("SOUTH", f"B{ODD}")
        )
    run_day(database_url, DAY, tmp_path)
    done = zygos("report", "--out", tmp_path / "report.html", ZYGOS_DATABASE_URL=database_url)
    assert done.returncode == 0, done.stderr
    with browser() as context:
        (page := context.new_page()).goto(address := (tmp_path / "report.html").as_uri())
        attention = page.inner_text("section >> nth=0")
        assert f"G{ODD}: " in attention
        assert f"S{ODD} is at 0.800, below 0.95" in attention  # Every reading is 6 MW off a baseline of 30.
        assert "modelled" not in attention
        assert "differs by 5.0 MWh" in page.inner_text("#infeasible")  # 20 MW is nearer to 0 than to the minimum of 50.
        assert page.locator("figure svg").count() == 7
        assert f"S{ODD}" in page.text_content("#baselines svg")
        assert "N-S" in page.inner_text("#nodal table")
        assert ODD in page.inner_text("#settlement")
        assert page.inner_text("#settlement tfoot td >> nth=-1") == "0.00"
        assert page.locator("img, script").count() == 0
        assert [each for each in context.requested if not each.startswith("data:")] == [address]
    assert "no up-to-date schedule" in zygos("report", "--day", "2020-01-01", ZYGOS_DATABASE_URL=database_url).stderr
