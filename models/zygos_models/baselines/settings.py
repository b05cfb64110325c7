"""What the decision leaves open."""

from dataclasses import dataclass


@dataclass(frozen=True)
class QfSettings:
    """The `qf` section of the settings."""

    test_coverage: float = 0.99
    """The share of its uninstructed cycles that an initial test needs to count, and a week to need no warning."""

    def __post_init__(self) -> None:
        if not 0 <= self.test_coverage <= 1:
            raise ValueError("test_coverage must lie between 0 and 1")
