"""A site's settings: `settings.toml`, every key of which is optional."""

import codecs
import tomllib
from datetime import date
from pathlib import Path
from typing import Any, Literal, Self
from zoneinfo import ZoneInfo, ZoneInfoNotFoundError

from pydantic import BaseModel, ConfigDict, Field, ValidationError, field_validator

from zygos_models.afrr.settings import AfrrSettings
from zygos_models.calendar import HolidayCalendar
from zygos_models.dlmp.settings import DlmpSettings
from zygos_models.errors import InputError
from zygos_models.feasibility.settings import FeasibilitySettings
from zygos_models.isp.settings import IspSettings
from zygos_models.offer_rules import PriceLimits
from zygos_models.rtbm.settings import RtbmSettings


class _Section(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False)


class FileOptions(_Section):
    """What settles an ambiguous file. Unset, such a file is refused with the name of the option."""

    timezone: str | None = None
    date_order: Literal["day_first", "month_first"] | None = None
    decimal_mark: Literal[".", ","] | None = None
    encoding: str | None = None

    @field_validator("timezone", "encoding")
    @classmethod
    def _known(cls, name: str | None, field: Any) -> str | None:
        try:
            if name is not None:
                (ZoneInfo if field.field_name == "timezone" else codecs.lookup)(name)
        except (ZoneInfoNotFoundError, LookupError, OSError) as error:
            raise ValueError(f"{name!r} is no known {field.field_name}") from error
        return name


class Settings(_Section):
    allow_modelled: bool | None = None
    """By default true for the reference site, and false for a site with its own `entities` table."""
    holidays: dict[date, bool] = Field(default_factory=dict)
    offer_limits: list[PriceLimits] = Field(default_factory=list)
    files: FileOptions = FileOptions()
    isp: IspSettings = IspSettings()
    feasibility: FeasibilitySettings = FeasibilitySettings()
    rtbm: RtbmSettings = RtbmSettings()
    afrr: AfrrSettings = AfrrSettings()
    dlmp: DlmpSettings = DlmpSettings()

    @property
    def calendar(self) -> HolidayCalendar:
        return HolidayCalendar(self.holidays)

    @classmethod
    def parse(cls, values: dict[str, Any], where: str = "settings") -> Self:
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
        try:
            return cls.parse(tomllib.loads(path.read_text(encoding="utf-8-sig")), str(path))
        except (OSError, UnicodeError, tomllib.TOMLDecodeError) as error:
            raise InputError(f"{path}: {error}") from None
