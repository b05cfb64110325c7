"""The folders, files and frames that a user names, read through the same readers whichever way Zygos is run."""

from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date
from pathlib import Path
from typing import Protocol

import pandas as pd

from zygos.settings.files import FileOptions
from zygos.sources.files import SourceFile, find_files, read_files
from zygos.sources.frames import read_frames
from zygos.sources.gather import Gathered, distinct, for_dispatch_day, read_for_day
from zygos.sources.precedence import later_winning
from zygos.sources.revisions import days_by_name, days_reached, offers_in
from zygos.sources.text.document import Document

Layer = Sequence[Path] | Mapping[str, pd.DataFrame]
"""Folders and files of equal rank, or frames by table name."""


class DayIndex(Protocol):
    """The days that each file is for, so that a day opens only its own."""

    def days(self, path: Path) -> tuple[date, date] | None:
        """The first and the last, or None if the file has not been read as it is now."""

    def offers(self, path: Path) -> Collection[str]:
        """Whose offers it holds, which may stand in for those of any later day."""

    def remember(self, path: Path, days: tuple[date, date], offers: Collection[str] = ()) -> None:
        """Note what a file holds that has just been read."""


@dataclass(frozen=True)
class Unopened:
    """Files that a day could use only for their offers from before `since` stay shut. `offers` are whose they hold."""

    since: date
    offers: set[str] = field(default_factory=set)


class Inputs:
    """Layers of inputs, of which the later wins (see `precedence`). Files under `leaving_out` are passed over."""

    def __init__(self, layers: Sequence[Layer], options: FileOptions, leaving_out: Collection[Path] = ()) -> None:
        self.options = options
        left_out = [folder.resolve() for folder in leaving_out]
        self._named: list[dict[Path, str]] = []
        self._frames: list[list[SourceFile]] = []
        for number, layer in enumerate(layers, 1):
            found = () if isinstance(layer, Mapping) else find_files(layer)
            self._named.append(
                {path: name for path, name in found if not any(map(path.resolve().is_relative_to, left_out))}
            )
            self._frames.append(read_frames(layer, number, options) if isinstance(layer, Mapping) else [])
        places = (["the frames"] if isinstance(layer, Mapping) else layer for layer in layers)
        self.where = ", ".join(dict.fromkeys(str(place) for layer in places for place in layer))
        """How a message names them all."""
        self._of_last_day: dict[Path, list[SourceFile]] = {}

    @property
    def paths(self) -> dict[Path, str]:
        """Each file, with the name that it goes by."""
        return {path: name for named in self._named for path, name in named.items()}

    def read(self, notes: list[str]) -> list[SourceFile]:
        """Everything, whatever day it is for. Of files with the same content, only the first."""
        return distinct(self.read_with_copies(notes))

    def read_with_copies(self, notes: list[str], skip: Collection[Path] = ()) -> list[SourceFile]:
        """Every file but those to `skip`, even one whose content another has too."""
        return self._layered(
            lambda path, name: [] if path in skip else read_files(Document.open(path, self.options, name)), notes
        )

    def for_day(
        self,
        day: date,
        index: DayIndex,
        notes: list[str],
        on_new: Callable[[str, Sequence[SourceFile]], None] = lambda name, files: None,
        since: date | None = None,
        watched: Collection[date] = (),
        unopened: Unopened | None = None,
    ) -> list[SourceFile]:
        """What may be for `day`, or for any day from `since` up to it.

        `on_new` hears of each file that the index did not know. One whose name rules it out is not even opened, unless
        it may be for one of the `watched` days. Without `unopened`, every earlier day's offers are read.
        """

        def wanted(days: tuple[date, date]) -> bool:
            return days[0] <= day and (since or day) <= days[1]

        def needed(path: Path, days: tuple[date, date]) -> bool:
            if wanted(days) or days[0] > day or not (offers := index.offers(path)):
                return wanted(days)
            if unopened and days[1] < unopened.since:
                unopened.offers.update(offers)
                return False
            return True

        def read(path: Path, name: str) -> list[SourceFile]:
            days, by_name = index.days(path), days_by_name(name)
            if days and not needed(path, days):
                return []
            if by_name and not wanted(by_name) and not any(by_name[0] <= each <= by_name[1] for each in watched):
                return []
            files = read_before.get(path) or read_for_day(path, name, self.options, day, notes)
            if files and not days:
                on_new(name, files)
                index.remember(path, days := days_reached(files, as_fallback=False), offers_in(files))
            if not (days and needed(path, days)):
                return []
            self._of_last_day[path] = files
            return files

        # A file of many days is read once for a run of them, and let go after its last.
        read_before, self._of_last_day = self._of_last_day, {}
        return distinct(self._layered(read, notes))

    def days_held(self, day: date) -> list[date]:
        """The days for which the published files hold a load forecast, to tell a user who asked for another `day`."""
        return self.gather(day).other_days

    def gather(self, day: date) -> Gathered:
        """Read everything, and keep what is for `day`."""
        gathered = for_dispatch_day(self.read_around(day, notes := list[str]()), day)
        gathered.notes += notes
        return gathered

    def read_around(self, day: date, notes: list[str]) -> list[SourceFile]:
        """Everything that can be read. A broken file is only a note if its name shows that it is not for `day`."""
        return distinct(self._layered(lambda path, name: read_for_day(path, name, self.options, day, notes), notes))

    def _layered(self, read: Callable[[Path, str], list[SourceFile]], notes: list[str]) -> list[SourceFile]:
        layers = [
            [*frames, *(file for path, name in named.items() for file in read(path, name))]
            for named, frames in zip(self._named, self._frames, strict=True)
        ]
        return later_winning(layers, notes)
