"""The errors that Zygos raises on purpose. Their text is written for the user, and is shown without a traceback."""


class ZygosError(Exception):
    """Base of every error that names its cause."""


class InputError(ZygosError):
    """The input is unreadable, incomplete or contradicts itself. Retrying cannot help."""


class SolverError(ZygosError):
    """HiGHS ended without a usable solution."""


class InfeasibleError(SolverError):
    """The model has no solution at all."""


def check_not_negative(settings: object) -> None:
    """For a settings class in which no number can be below zero."""
    for name, value in vars(settings).items():
        if isinstance(value, int | float) and value < 0:
            raise ValueError(f"{name} cannot be negative")
