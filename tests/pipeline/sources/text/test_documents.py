from datetime import date, datetime, time, timedelta

import pytest

from tests.support.published import period, read, workbook, xml, zone
from zygos.settings import Settings
from zygos_models.errors import InputError

HEADER, AT = ["entity", "start", "mw"], "2026-05-19T10:00Z"
GREEK = f"entity,start,mw,remark\nΛΑΥΡΙΟ,{AT},3,\nΜΕΛΙΤΗ,{AT},4,ok\n".encode()


def mw(content, name="m.csv", **options):
    return read(name, content, **options).tables[0][1]["mw"].tolist()


def sheet(*values):
    return workbook(S=[HEADER, *([f"E{n}", AT, value] for n, value in enumerate(values))])


@pytest.mark.parametrize(
    "top",
    ["sep=;\nTool a,Version b,Lines c,Mark d\n", '"sep=;"\r\n', "Tool a|Version b|Lines c|Mark d\n", "title\n" * 40],
)
def test_a_title_does_not_choose_the_delimiter(top):
    assert mw(f"{top}entity;start;mw\nA;{AT};1,5\n") == [1.5]


def test_a_stray_byte_is_passed_over_in_a_remark_and_refused_in_a_name():
    source = read("m.csv", GREEK.replace(b"ok", b"\xb0C"))
    assert source.tables[0][1]["entity"].tolist() == ["ΛΑΥΡΙΟ", "ΜΕΛΙΤΗ"]
    assert "row 3: a byte is not UTF-8" in source.document.notes[0]
    with pytest.raises(InputError, match=r"row 3: entity is .*not UTF-8"):
        read("m.csv", GREEK.replace("Ε".encode(), b"\xc5"))


@pytest.mark.parametrize(("declared", "saved"), [("ISO-8859-7",) * 2, ("windows-1253", "utf-8"), ("utf-16", "utf-8")])
def test_xml_is_in_its_declared_encoding_unless_it_was_saved_again(declared, saved):
    unit = "<MktPSRType><PowerSystemResources><name>Άγρας</name></PowerSystemResources></MktPSRType>"
    text = xml("A73", zone("in") + unit + period(AT, "2026-05-19T11:00Z", 60, {1: 5}))
    content = text.replace('"1.0"', f'"1.0" encoding="{declared}"').encode(saved)
    assert read("a.xml", content).published.series["series"].tolist() == ["unit_generation/Άγρας"]


@pytest.mark.parametrize("encoding", ["utf-16", "utf-16-le", "cp1253", "utf-8-sig"])
def test_settings_in_the_encodings_of_notepad(tmp_path, encoding):
    text = '# Ρυθμίσεις\r\n[[files.map]]\r\nfile = "μετρητής.csv"\r\ntable = "meters"\r\n'
    (tmp_path / "s.toml").write_bytes(text.encode(encoding))
    assert Settings.read(tmp_path / "s.toml").files.map[0].file == "μετρητής.csv"


def test_numbers_stored_as_text_are_read_as_in_a_csv_and_real_ones_as_they_are():
    assert mw(sheet("3.000", "12,5", 1.125), "m.xlsx") == [3000, 12.5, 1.125]
    assert mw(sheet("3.000", 1.125), "m.xlsx", decimal_mark=",") == [3000, 1.125]
    assert mw(sheet("3.5", "12,5", -1e-5), "m.xlsx") == [3.5, 12.5, -1e-5]
    with pytest.raises(InputError, match=r"row 2: '3.000' could have .*`decimal_mark`"):
        mw(sheet("3.000", 1.125), "m.xlsx")


def test_a_table_may_be_moved_and_have_remarks_beside_it():
    rows = [[None, None, *HEADER], ["see", None, "A", AT, 2, None, 17], ["below"], [None, None, "Total", None, 2]]
    assert mw(workbook(Cover=[["May"]], Data=[*[[]] * 80, *rows]), "meters.xlsx") == [2]
    assert mw(f"entity;start;mw;\nA;{AT};2;checked\n") == [2]


def test_a_workbook_s_date_and_time_cells_join_and_lose_their_drift():
    cells = [(date(2026, 5, 19), time(23, 29, 59, 991000)), (datetime(2026, 5, 18, 23, 59, 59, 995000), 23.75 / 24)]
    content = workbook(S=[["D", "T", "P"], *([*each, 1] for each in [*cells, (date(2026, 5, 19), timedelta(days=1))])])
    mapped = {"file": "*", "table": "meters", "columns": {"start": ["D", "T"], "mw": "P"}, "values": {"entity": "A"}}
    rows = read("m.xlsx", content, timezone="UTC", map=[mapped | {"stamps": "end"}]).tables[0][1]
    assert rows["start"].dt.strftime("%d %H:%M:%S").tolist() == ["19 23:15:00", "19 23:30:00", "19 23:45:00"]


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("meters.txt", "Sent by Maria on Monday, with the 2 corrections.\nCall her, if need be.\n"),
        ("README.txt", "The columns are\nentity,start,mw\nas agreed.\n"),
        ("entities.txt", "entity, kind and size come from the register.\nAsk Nikos, 2\n"),
        ("a.txt", "entity, kind\nare the only columns, as we agreed on Monday\n"),
        ("notes.txt", "MTU\nis a quarter-hour\n"),
    ],
)
def test_a_note_is_not_a_table(name, text):
    assert not read(name, text).recognised


def test_a_table_in_a_txt_file_is_one_and_its_faults_are_named():
    assert mw(f"entity\tstart\tmw\nA\t{AT}\t2\n", "meters.txt") == [2]
    with pytest.raises(InputError, match="has no column mw"):
        read("meters.txt", f"entity,start,power\nA,{AT},2\n")


@pytest.mark.parametrize(
    ("body", "cause"),
    [("<h1>Session&nbsp;expired</h1>", "holds no series: Session expired$"), ("<table>", "save it as xlsx")],
)
def test_a_web_page_under_a_workbook_s_name_gets_one_line(body, cause):
    page = f"<!-- x -->\n<html><style>{'td { color: red }' * 900}</style><script>if (a < b) go()</script>{body}"
    with pytest.raises(InputError, match=f"^r.xls: it is a web page[^{{\n]*{cause}"):
        read("r.xls", page)
