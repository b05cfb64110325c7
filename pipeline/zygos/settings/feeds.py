"""The `[feeds]` settings: what the DAGs fetch before they read a day's files."""

from typing import Literal, get_args

from pydantic import Field

from zygos.settings.files import Section

Dataset = Literal[
    "load", "load_forecast", "wind_solar_forecast", "generation", "unit_generation", "prices", "schedules",
    "day_ahead_schedules", "flows", "outages", "balancing_prices", "balancing_energy", "balancing_capacity",
    "imbalance_prices", "imbalance_volumes",
]  # fmt: skip
DATASETS: tuple[Dataset, ...] = get_args(Dataset)


class FeedSettings(Section):
    """Which feeds a site uses. By default, none."""

    ipto: bool = False
    entsoe: list[Dataset] = Field(default_factory=list)
    scada_folder: str | None = None
    """Relative to the settings file."""
    scada_quiet_s: float = Field(default=30, ge=0)
    scada_wait_s: float = Field(default=7200, ge=0)
    catch_up_days: int = Field(default=70, ge=1, le=3660)
    """How far back late and revised files are looked for. IMBABE comes up to 10 days late, and is revised for 56."""
