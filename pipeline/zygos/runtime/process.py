"""What one of Zygos's processes sets or asks about itself. Every command imports this, so it imports no library."""

import atexit
import gc
import os
import sys


def collect_seldom() -> None:
    """Airflow and a day's models are millions of lasting objects, which Python would go over many times.

    It would go over them once more as the process ends, to no purpose.
    """
    gc.set_threshold(100_000)
    atexit.register(gc.freeze)


def solver_slots() -> int:
    """How many optimisations can run at a time: one for each core that this process may use."""
    return len(os.sched_getaffinity(0)) if sys.platform == "linux" else os.cpu_count() or 1
