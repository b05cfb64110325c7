"""A site's settings: `settings.toml`, every key of which is optional."""

import tomllib
from collections.abc import Iterable, Mapping
from datetime import date
from pathlib import Path
from typing import Any, Self

from pydantic import Field, ValidationError

from zygos.settings.encodings import STRAY, Undecodable, decode
from zygos.settings.feeds import FeedSettings
from zygos.settings.files import FileOptions, Section
from zygos_models.afrr.settings import AfrrSettings
from zygos_models.baselines.settings import QfSettings
from zygos_models.calendar import HolidayCalendar
from zygos_models.charges.settings import ChargeSettings
from zygos_models.dlmp.settings import DlmpSettings
from zygos_models.errors import InputError
from zygos_models.feasibility.settings import FeasibilitySettings
from zygos_models.isp.settings import IspSettings
from zygos_models.offer_rules import PriceLimits
from zygos_models.rtbm.settings import RtbmSettings
from zygos_models.rules_by_date import Override, RulesInForce, rules_on


class Settings(Section):
    """Every setting, by section. docs/settings.md gives their meanings."""

    allow_modelled: bool | None = None
    """By default true for the reference site, and false for a site with its own `entities` table."""
    provider: bool = False
    """The site keeps one provider's own books at published prices, and does not run the market."""
    holidays: dict[date, bool] = Field(default_factory=dict)
    offer_limits: list[PriceLimits] = Field(default_factory=list)
    rules: list[Override] = Field(default_factory=list)
    strict_rules: bool = False
    """Whether an input that breaks a dated rule is rejected, and not only noted."""
    files: FileOptions = FileOptions()
    feeds: FeedSettings = FeedSettings()
    isp: IspSettings = IspSettings()
    feasibility: FeasibilitySettings = FeasibilitySettings()
    rtbm: RtbmSettings = RtbmSettings()
    afrr: AfrrSettings = AfrrSettings()
    qf: QfSettings = QfSettings()
    charges: ChargeSettings = ChargeSettings()
    dlmp: DlmpSettings = DlmpSettings()

    @property
    def calendar(self) -> HolidayCalendar:
        """The holidays, with the site's own changes."""
        return HolidayCalendar(self.holidays)

    def rules_on(self, day: date) -> RulesInForce:
        """The dated rules, with this site's own entries. A floor in `offer_limits` is one of those."""
        floors = [limits for limits in self.offer_limits if limits.energy_floor != PriceLimits.energy_floor]
        return rules_on(day, [*(Override("energy_floor", f.energy_floor, f.from_day) for f in floors), *self.rules])

    def enforced_on(self, day: date) -> RulesInForce | None:
        """The dated rules, if an offer that breaks them is to be rejected."""
        return self.rules_on(day) if self.strict_rules else None

    def changed(self, changes: Mapping[str, Any]) -> Self:
        """With these keys, nested as in the file, in place of its own."""
        return self.parse(_laid_over(self.model_dump(mode="json"), changes), "options") if changes else self

    def drop_folders(self, settings_file: Path | None) -> list[Path]:
        """The SCADA drop folder, if there is one. Its files may be half-written, so they come by the archive."""
        return [settings_file.parent / self.feeds.scada_folder] if settings_file and self.feeds.scada_folder else []

    @classmethod
    def parse(cls, values: dict[str, Any], where: str = "settings") -> Self:
        """From nested values. An error names `where` they came from, and each wrong key."""
        try:
            return cls.model_validate(values)
        except ValidationError as error:
            unknown = ("extra_forbidden", "unexpected_keyword_argument")
            problems = [
                f"{'.'.join(map(str, found['loc']))}: {'no such setting' if found['type'] in unknown else found['msg']}"
                for found in error.errors()
            ]
            raise InputError(f"{where}: {'; '.join(problems)}") from None

    @classmethod
    def read(cls, path: Path) -> Self:
        """From a `settings.toml`."""
        try:
            return cls.parse(tomllib.loads(_text(path)), str(path))
        except Undecodable as error:
            raise InputError(f"{path}, line {error.line}: {error}; save it as UTF-8") from None
        except RecursionError:
            raise InputError(f"{path}: its brackets are nested too deeply") from None
        except (OSError, ValueError) as error:
            raise InputError(f"{path}: {error}") from None


def _laid_over(values: Mapping[str, Any], changes: Mapping[str, Any]) -> dict[str, Any]:
    return dict(values) | {
        key: _laid_over(values[key], new) if isinstance(new, Mapping) and isinstance(values.get(key), Mapping) else new
        for key, new in changes.items()
    }


def find_settings(given: Path | str | None, folders: Iterable[Path], *, as_listed: bool = False) -> Path | None:
    """The settings file that was named, or else the only one in the input folders.

    A DAG's tasks take it `as_listed`: the first folder's wins, and paths in it start from there even if it is a link.
    """
    found = [Path(given)] if given else [path for folder in folders if (path := folder / "settings.toml").is_file()]
    if not as_listed and len(found := sorted({path.resolve() for path in found})) > 1:
        raise InputError(f"both {found[0]} and {found[1]} exist; choose one with --settings")
    return next(iter(found), None)


def _text(path: Path) -> str:
    """Notepad saves as UTF-16 or Windows-1253 too. A byte that is no character does no harm in a comment."""
    text = decode(path.read_bytes()).text.replace("\r\n", "\n").replace("\r", "\n")
    for number, line in enumerate(text.split("\n"), 1):
        if STRAY in line.partition("#")[0]:
            raise Undecodable("it has a byte that is no character", number)
    return text
