"""Timing a command in a process of its own."""

import os
import subprocess
import sys
import time
from pathlib import Path

ZYGOS = str(Path(sys.executable).with_name("zygos"))


def measured(*command: object) -> tuple[float, float]:
    """Seconds, and peak memory in GB."""
    began = time.perf_counter()
    process = subprocess.Popen([str(part) for part in command], stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
    _, status, usage = os.wait4(process.pid, 0)
    if status:
        raise SystemExit(f"{command} failed")
    return time.perf_counter() - began, usage.ru_maxrss / 1e6
