"""What a caller asks Zygos to work on: inputs and settings, in any of the forms that the API and the commands take."""

from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass
from datetime import date, datetime
from os import PathLike
from pathlib import Path
from typing import Any, Self

import pandas as pd

from zygos.settings import Settings, find_settings
from zygos.sources.inputs import Inputs, Layer
from zygos.tables import RESULT_TABLES
from zygos.tables.frames import Tables
from zygos_models.errors import InputError

Place = str | PathLike[str]
GivenInputs = Place | Tables | Sequence[Place | Tables]
GivenSettings = Place | Mapping[str, Any] | None


@dataclass(frozen=True)
class Request:
    """Inputs, ready to be read, with their settings."""

    inputs: Inputs
    settings: Settings
    results: Tables
    """The result tables among the frames, which an earlier call returned."""

    @classmethod
    def of(cls, inputs: GivenInputs, settings: GivenSettings = None, leaving_out: Collection[Path] = ()) -> Self:
        """From the API's arguments: each input is a layer of its own, and the later wins."""
        layers: list[Layer] = []
        results: dict[str, pd.DataFrame] = {}
        for number, given in enumerate(
            [inputs] if isinstance(inputs, str | PathLike | Mapping | pd.DataFrame) else inputs, 1
        ):
            if isinstance(given, Mapping):
                results |= {name: rows for name, rows in given.items() if name in RESULT_TABLES}
                layers.append({name: rows for name, rows in given.items() if name not in RESULT_TABLES})
            elif isinstance(given, str | PathLike):
                layers.append([Path(given)])
            else:
                raise InputError(
                    f"input {number} is a {type(given).__name__}; give a path, or a mapping of table name to frame"
                )
        file, changes = (
            (None, settings) if isinstance(settings, Mapping) else (Path(settings) if settings else None, {})
        )
        return cls.of_layers(layers, file, changes, leaving_out, results)

    @classmethod
    def of_layers(
        cls,
        layers: Sequence[Layer],
        settings_file: Path | None,
        changes: Mapping[str, Any],
        leaving_out: Collection[Path] = (),
        results: Tables | None = None,
    ) -> Self:
        """The settings are those of the file, by default the one in a folder, with `changes` laid over them."""
        places: Iterable[Path] = (place for layer in layers if not isinstance(layer, Mapping) for place in layer)
        path = find_settings(settings_file, places)
        settings = (Settings.read(path) if path else Settings()).changed(changes)
        return cls(
            Inputs(layers, settings.files, [*leaving_out, *settings.drop_folders(path)]), settings, results or {}
        )


def as_day(day: date | str) -> date:
    """A date, the date of a timestamp, or text like 2026-04-29."""
    try:
        return day.date() if isinstance(day, datetime) else date.fromisoformat(str(day))
    except ValueError:
        raise InputError(f"{day!r} is not a date like 2026-04-29") from None
