"""The manual's reference parts match the code."""

import re
from pathlib import Path

from zygos.cli import zygos
from zygos.settings import Settings
from zygos.tables.reference import page

ROOT = Path(__file__).parents[1]


def test_the_tables_page_is_current():
    assert (ROOT / "docs" / "tables.md").read_text() == page(), "run `make docs`"


def test_every_setting_is_listed():
    def keys(values, prefix=""):
        for name, value in values.items():
            yield from keys(value, f"{prefix}{name}.") if isinstance(value, dict) and value else [prefix + name]

    text = (ROOT / "docs" / "settings.md").read_text()
    assert [key for key in keys(Settings().model_dump()) if f"`{key}`" not in text] == []


def test_every_command_and_flag_is_listed():
    text = (ROOT / "docs" / "commands.md").read_text()
    words = [
        word
        for name, command in zygos.commands.items()
        for word in (f"zygos {name}", *(p.opts[0] for p in command.params if p.opts[0].startswith("--")))
    ]
    assert [word for word in words if word not in text] == []


def test_links_lead_somewhere():
    pages = [ROOT / "README.md", *(ROOT / "docs").glob("*.md")]
    links = [(path, target) for path in pages for target in re.findall(r"\]\(([^)#:]+)[)#]", path.read_text())]
    assert len(links) > 10
    assert [target for path, target in links if not (path.parent / target).exists()] == []
