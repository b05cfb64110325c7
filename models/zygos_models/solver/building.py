"""Building a large model."""

from collections.abc import Callable
from functools import wraps
from typing import ParamSpec, TypeVar

from pyomo.common.gc_manager import PauseGC

P = ParamSpec("P")
T = TypeVar("T")


def without_gc(build: Callable[P, T]) -> Callable[P, T]:
    """Pause Python's garbage collector while the decorated function builds a model.

    A model is millions of small objects that all stay alive, which the collector would scan again and again.
    """

    @wraps(build)
    def paused(*args: P.args, **kwargs: P.kwargs) -> T:
        with PauseGC():
            return build(*args, **kwargs)

    return paused
