"""A lost database, a full disk and Ctrl-C each end a command with one line, and lose nothing."""

import os
import signal
import subprocess
import sys
import time
from contextlib import closing, suppress
from pathlib import Path

import pytest

from tests.support.processes import postmaster, started, until
from tests.support.running import accept, query
from tests.support.site import DAY, write_site
from zygos.runtime.backup import back_up
from zygos.runtime.postgres import embedded
from zygos.store.database import DatabaseError, open_connection

INTERRUPTED = "Interrupted. Nothing is half-written, and what had finished is kept.\n"
CURRENT = "SELECT run_id, count(*) FROM zygos_input.meters JOIN zygos_views.step USING (run_id) GROUP BY 1"


@pytest.fixture
def small_disk(tmp_path):
    (disk := tmp_path / "disk").mkdir()
    if subprocess.run(["mount", "-t", "tmpfs", "-o", "size=100m", "tmpfs", disk], capture_output=True).returncode:
        pytest.skip("a small disk needs the right to mount one")
    yield disk
    subprocess.run(["umount", "--lazy", disk], check=True)


def fill(disk):
    with suppress(OSError), (disk / "ballast").open("ab", buffering=0) as ballast:
        for _ in range(200):
            ballast.write(bytes(1 << 20))


def test_a_full_disk_and_then_a_lost_database(small_disk, tmp_path):
    site, full = write_site(tmp_path / "site"), r"^the [^\n]*disk [^\n]*is full; nothing stored is lost[^\n]*$"
    with embedded(small_disk / "postgres") as url:
        accept(url, DAY, site)
        before = query(url, CURRENT)
        fill(small_disk)
        with pytest.raises(DatabaseError, match=full):
            accept(url, DAY, site)
        with pytest.raises(DatabaseError, match=full):
            back_up(url, small_disk / "backup")
        assert sorted(path.name for path in small_disk.iterdir()) == ["ballast", "postgres"]
    fill(small_disk)
    with pytest.raises(DatabaseError, match=full), embedded(small_disk / "postgres"):
        pass
    (small_disk / "ballast").unlink()
    with embedded(small_disk / "postgres") as url, closing(open_connection(url)) as holder:
        assert query(url, CURRENT) == before
        accept(url, DAY, site)
        holder.cursor().execute("LOCK zygos.run")
        with started(tmp_path / "out", "export", "meters", "--day", DAY, ZYGOS_DATABASE_URL=url) as export:
            until(lambda: query(url, "SELECT 1 FROM pg_locks WHERE NOT granted"), every=0.1)
            os.kill(postmaster(small_disk / "postgres"), signal.SIGKILL)
            assert export.wait() == 1
        (line,) = (tmp_path / "out").read_text().splitlines()
        assert line.startswith("Error: the database went away (")
        with embedded(small_disk / "postgres"):
            assert [rows for _, rows in query(url, CURRENT)] == [rows for _, rows in before]


def test_output_to_a_full_disk():
    with Path("/dev/full").open("w") as full:
        done = subprocess.run([Path(sys.executable).with_name("zygos"), "--help"], stdout=full, stderr=subprocess.PIPE)
    assert (done.returncode, done.stderr) == (1, b"Error: cannot write the output: No space left on device\n")


@pytest.mark.parametrize("work", ["solve_for_ever(pid)", "pid.touch(); time.sleep(600)"])
def test_ctrl_c_even_inside_highs(tmp_path, work):
    script = f"""
import pathlib, signal, tempfile, time
from tests.support.stuck import solve_for_ever
from zygos.cli.endings import one_line
signal.signal(signal.SIGINT, signal.default_int_handler)
pid = pathlib.Path({str(tmp_path)!r}, "pid")
with one_line(), tempfile.TemporaryDirectory(dir=pid.parent):
    {work}"""
    with subprocess.Popen(
        [sys.executable, "-c", script], cwd=Path(__file__).parents[3], stderr=subprocess.PIPE, text=True
    ) as command:
        try:
            until((tmp_path / "pid").exists, every=0.05)
            time.sleep(0.2)
            command.send_signal(signal.SIGINT)
            assert (command.communicate(timeout=120)[1], command.returncode) == (INTERRUPTED, 130)
        finally:
            command.kill()
    assert [path.name for path in tmp_path.iterdir()] == ["pid"]
