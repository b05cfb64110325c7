"""The folder that `zygos day` writes: a CSV file for each result table, and each day's report."""

import shutil
import signal
import tempfile
from collections.abc import Callable, Container, Iterable, Iterator, Sequence
from contextlib import contextmanager
from datetime import date
from functools import partial
from pathlib import Path

import pandas as pd

from zygos.present.pages.daily import report_page
from zygos.present.pages.navigation import in_a_folder
from zygos.steps.child import CAN_FORK, Child
from zygos.steps.records import DayResults
from zygos.tables import RESULT_TABLES
from zygos.tables.csv import read_csv, write_csv
from zygos_models.errors import InputError

_REPORTS = "report-????-??-??.html"


def add_day(draft: Path, results: DayResults, names: Iterable[str], days: Container[date]) -> None:
    """Append a day's rows of those tables to their files, as `zygos export` prints them, and write its report.

    That links to the reports of those beside it among the folder's `days`.
    """
    for name in names:
        with (draft / f"{name}.csv").open("a", encoding="utf-8", newline="") as stream:
            write_csv(results.tables[name], stream, header=stream.tell() == 0)
    page = report_page(results, links=in_a_folder(results.day, days))
    (draft / f"report-{results.day}.html").write_text(page, encoding="utf-8")


@contextmanager
def adding_days(
    draft: Path, names: Sequence[str], days: Container[date], *, two_cores: bool
) -> Iterator[Callable[[DayResults], None]]:
    """Yields an `add_day`. With `two_cores`, that returns at once, and the day is written while the next one runs."""
    writing: list[Child[None]] = []

    def wait() -> None:
        while writing:
            with writing.pop() as child:
                child.result()

    def add(results: DayResults) -> None:
        wait()
        if two_cores and CAN_FORK:
            writing.append(Child(partial(add_day, draft, results, names, days)))
        else:
            add_day(draft, results, names, days)

    try:
        yield add
        wait()
    finally:
        for child in writing:
            child.end()


def written_tables(folder: Path, names: Iterable[str]) -> dict[str, pd.DataFrame]:
    """Those of the tables that an earlier run left in the folder."""
    paths = {name: folder / f"{name}.csv" for name in names}
    return {name: read_csv(RESULT_TABLES[name], path) for name, path in paths.items() if path.is_file()}


@contextmanager
def drafting(folder: Path) -> Iterator[Path]:
    """Yields a hidden folder to write to. Only if the block ends well do its files reach `folder`, all together.

    They replace the files of an earlier run, and its reports. Any other file there stays.
    """
    try:
        beside = next(each for each in (folder.absolute(), *folder.absolute().parents) if each.exists())
        with tempfile.TemporaryDirectory(prefix=".zygos-", suffix=".part", dir=beside) as scratch:
            (draft := Path(scratch, "draft")).mkdir()
            yield draft
            with _uninterrupted():
                _move_in(draft, folder)
    except OSError as error:
        raise InputError(f"cannot write {folder}: {error.strerror}") from None


def _move_in(draft: Path, folder: Path) -> None:
    if not folder.exists():
        folder.parent.mkdir(parents=True, exist_ok=True)
        shutil.move(draft, folder)
        return
    files = sorted(draft.iterdir())
    if in_the_way := [file.name for file in files if (folder / file.name).is_dir()]:
        raise InputError(f"cannot write {folder}: {in_the_way[0]} is a folder")
    for report in folder.glob(_REPORTS):
        report.unlink()
    for file in files:
        file.replace(folder / file.name)


@contextmanager
def _uninterrupted() -> Iterator[None]:
    """A request to stop waits until the block has ended."""
    waiting: list[int] = []
    stops = (signal.SIGINT, signal.SIGTERM, signal.SIGHUP)
    handlers = {stop: signal.signal(stop, lambda number, _: waiting.append(number)) for stop in stops}
    try:
        yield
    finally:
        for stop, handler in handlers.items():
            signal.signal(stop, handler)
        for number in waiting:
            signal.raise_signal(number)
