"""Which build of Postgres the embedded server runs."""

import os
from pathlib import Path

import psutil
import pytest

from tests.support.running import query
from zygos.runtime import postgres_programs
from zygos.runtime.postgres import embedded
from zygos.runtime.postgres_programs import installed_binaries, system_binaries


@pytest.fixture
def only_the_path(monkeypatch, tmp_path):
    monkeypatch.setattr(postgres_programs, "_DEBIANS", tmp_path / "absent")
    return lambda *folders: monkeypatch.setenv("PATH", os.pathsep.join(map(str, folders)))


def running_program(folder):
    return Path(psutil.Process(int((folder / "data" / "postmaster.pid").read_text().split()[0])).exe())


def test_the_machines_own_build_comes_first_and_a_home_opens_with_either(tmp_path, only_the_path):
    if (own := system_binaries()) is None:
        pytest.skip("needs a Postgres 16 of the machine's own, such as conda-forge's")
    only_the_path()
    with embedded(tmp_path / "postgres") as url:
        assert "pginstall" in running_program(tmp_path / "postgres").parts
        query(url, "CREATE TABLE kept AS SELECT 'bundled' AS build")
    only_the_path(own)
    with embedded(tmp_path / "postgres") as url:
        assert running_program(tmp_path / "postgres") == own / "postgres"
        query(url, "INSERT INTO kept VALUES ('own')")
    with embedded(tmp_path / "made by its own") as url:
        query(url, "CREATE TABLE kept AS SELECT 'own' AS build")
    only_the_path()
    with embedded(tmp_path / "postgres") as url:
        assert query(url, "SELECT build FROM kept ORDER BY 1") == [("bundled",), ("own",)]
    with embedded(tmp_path / "made by its own") as url:
        assert query(url, "SELECT build FROM kept") == [("own",)]


def test_another_version_or_a_program_that_does_not_start_is_passed_over(tmp_path, only_the_path, monkeypatch):
    monkeypatch.setattr(postgres_programs, "as_server", dict)  # Under root, `nobody` could not reach these folders.
    newer, broken = installed_binaries().parents[1] / "pginstall18" / "bin", tmp_path / "broken"
    broken.mkdir()
    for name in ("postgres", "initdb"):
        (broken / name).write_text("#!/bin/sh\nexit 1\n")
        (broken / name).chmod(0o755)
    only_the_path(newer, broken, tmp_path / "absent")
    assert system_binaries() is None
    only_the_path(newer, broken, installed_binaries())
    assert system_binaries() == installed_binaries()
