"""What a study of nodal prices can vary."""

from dataclasses import dataclass, field

from zygos_models.dlmp.ordc import Ordc
from zygos_models.errors import check_not_negative


@dataclass(frozen=True)
class DlmpSettings:
    gap: float = 0.01
    time_limit_s: float = 180.0
    ordc: Ordc = field(default_factory=Ordc)

    def __post_init__(self) -> None:
        check_not_negative(self)
