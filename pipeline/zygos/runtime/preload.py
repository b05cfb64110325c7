"""Importing this imports all that a day's tasks need, for the processes that are then forked from this one.

The code's version is taken now, so that it is that of the code in memory.
"""

import gc
import importlib

from zygos.runtime.process import collect_seldom
from zygos.steps.day import STEPS


def _import_steps() -> None:
    collect_seldom()
    for module in ("store.apart", "store.ingest", "store.fetch", "present.steps", "validation.suites"):
        importlib.import_module(f"zygos.{module}")
    for step in STEPS.values():
        step.load()
    importlib.import_module("zygos.steps.records").code_version()
    gc.freeze()


_import_steps()
