"""No name of a released public surface may go. `released/` has each release's list, which is never edited."""

import subprocess
import sys
from pathlib import Path

import pytest

TESTS = Path(__file__).parent
RELEASES = sorted((TESTS / "released").glob("*.txt"))


def surface(before=""):
    script = f"{before}\nimport runpy; runpy.run_module('tests.support.surface', run_name='__main__')"
    return set(subprocess.check_output([sys.executable, "-c", script], cwd=TESTS.parent, text=True).splitlines())


def gone(release, names):
    return sorted(set(release.read_text().splitlines()) - names)


@pytest.mark.parametrize("release", RELEASES, ids=lambda path: path.stem)
def test_every_released_name_is_still_there(release):
    assert gone(release, surface()) == []


def test_a_command_and_an_argument_that_go_are_noticed():
    damage = "from zygos import api, cli; del cli.zygos.commands['analyst']; api.export = lambda name, day: None"
    assert gone(TESTS / "released" / "f61b109.txt", surface(damage)) == [
        "zygos analyst",
        "zygos analyst: argument 1",
        "zygos.api.export(table=)",
        "zygos.api.export: table in place 0",
    ]
