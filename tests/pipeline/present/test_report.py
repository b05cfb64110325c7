from tests.support.browser import browser
from tests.support.running import run_day, zygos
from tests.support.site import DAY, small_site

ODD = "<img src=x onerror=alert(1)> $x^$ & Ά"


def pointed_at(page, plot):
    """What the chart says at its middle."""
    page.hover(plot)
    return " ".join(page.locator(".tooltip:visible").inner_text().split())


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
        page, errors = context.new_page(), []
        page.on("pageerror", lambda error: errors.append(error))
        page.goto(address := (tmp_path / "report.html").as_uri())
        attention = page.inner_text("section >> nth=0")
        assert f"G{ODD}: " in attention
        assert f"S{ODD} is at 0.800, below 0.95" in attention  # Every reading is 6 MW off a baseline of 30.
        assert "modelled" not in attention
        assert "differs by 5.0 MWh" in page.inner_text("#infeasible")  # 20 MW is nearer to 0 than to the minimum of 50.
        assert "Forecast load 7.2 GWh peak 300 MW" in " ".join(page.inner_text(".headlines").split())  # For 24 hours.
        page.wait_for_selector(".plot:not(.drawn)", state="detached")
        assert page.locator("figure:has(.drawn canvas)").count() == 7
        assert f"S{ODD}" in page.inner_text("#baselines .title")
        assert f"S{ODD} what the week must reach 95.00 % below it 80.00 %" in pointed_at(page, "#quality .plot")
        assert "thermal 300.0 MW forecast load 300.0 MW" in pointed_at(page, "#dispatch .plot")

        page.locator(spans := "#reserves .plot").first.hover(position={"x": 100, "y": 30})
        box = page.locator(spans).first.bounding_box()
        page.mouse.down()
        page.mouse.move(box["x"] + 200, box["y"] + 100, steps=3)
        page.mouse.up()
        shown = f"[...document.querySelectorAll('{spans}')].map(({{plot}}) => plot.x_range.end - plot.x_range.start)"
        page.wait_for_function(f"() => {shown}.every(periods => periods < 48)")
        page.mouse.dblclick(box["x"] + 200, box["y"] + 60)
        page.wait_for_function(f"() => {shown}.every(periods => periods === 96)")

        assert "N-S" in page.inner_text("#nodal table")
        assert ODD in page.inner_text("#settlement")
        assert page.inner_text("#settlement tfoot td >> nth=-1") == "0.00"
        assert (page.locator("img").count(), errors) == (0, [])
        assert [each for each in context.requested if not each.startswith("data:")] == [address]
    assert "no up-to-date schedule" in zygos("report", "--day", "2020-01-01", ZYGOS_DATABASE_URL=database_url).stderr
