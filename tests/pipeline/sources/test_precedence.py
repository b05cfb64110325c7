"""Of several inputs, the later wins."""

import pandas as pd
import pytest

from tests.support.site import DAY
from zygos.settings.files import FileOptions
from zygos.sources.gather import for_dispatch_day
from zygos.sources.inputs import Inputs

OFFER = "day,period,entity,direction,from_mw,to_mw,price_eur_per_mwh\n"
EARLIER = OFFER + f"{DAY},,A,up,0,50,10\n{DAY},,A,up,50,100,20\n{DAY},7,A,up,0,100,30\n{DAY},,A,down,0,100,5\n"
LATER = OFFER + f"{DAY},,A,up,0,100,99\n"


@pytest.fixture
def layered(tmp_path):
    def read(name, *layers):
        """Each layer is a file's text, or a frame."""
        given, notes = [], []
        for number, layer in enumerate(layers):
            if isinstance(layer, str):
                (path := tmp_path / f"{number}.csv").write_text(layer)
            given.append([path] if isinstance(layer, str) else {name: layer})
        return for_dispatch_day(Inputs(given, FileOptions()).read(notes), DAY).tables[name], notes

    return read


def test_a_file_replaces_the_offer_that_it_clashes_with_and_says_so(layered):
    rows, notes = layered("energy_offers", EARLIER, LATER)
    assert sorted(rows["price_eur_per_mwh"]) == [5, 30, 99]
    assert notes == ["1.csv replaces rows of energy_offers in 0.csv"]


def test_a_frame_s_row_for_the_whole_day_also_replaces_single_periods(layered):
    frame = pd.DataFrame([{"day": DAY, "entity": "A", "direction": "up", "from_mw": 0, "to_mw": 100, "price_eur_per_mwh": 0.1 + 0.2}])  # fmt: skip
    rows, notes = layered("energy_offers", EARLIER, frame)
    assert (sorted(rows["price_eur_per_mwh"]), notes) == ([0.1 + 0.2, 5], [])
    assert sorted(layered("energy_offers", frame, LATER)[0]["price_eur_per_mwh"]) == [99]


def test_an_empty_frame_empties_its_table_and_the_same_file_twice_counts_once(layered):
    assert layered("energy_offers", EARLIER, pd.DataFrame())[0].empty
    rows, notes = layered("energy_offers", EARLIER, EARLIER)
    assert (len(rows), notes) == (4, [])


def test_a_series_keeps_what_the_later_intervals_leave(layered):
    def at(hour):
        return pd.Timestamp(f"{DAY}T{hour:02}:00Z")

    earlier = pd.DataFrame(
        {"series": ["load_forecast", "res_forecast"], "start": at(0), "end": at(9), "value": [300, 50]}
    )
    later = pd.DataFrame({"series": "load_forecast", "zone": "GR", "start": [at(2), at(3), at(6)], "end": [at(3), at(4), at(7)], "value": 400})  # fmt: skip
    rows = layered("system", earlier, later)[0].sort_values(["series", "start"])
    assert list(zip(rows["start"].dt.hour, rows["end"].dt.hour, rows["value"], strict=True)) == [
        (0, 2, 300), (2, 3, 400), (3, 4, 400), (4, 6, 300), (6, 7, 400), (7, 9, 300), (0, 9, 50),
    ]  # fmt: skip
