"""Timing a command in a process of its own."""

import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from typing import NamedTuple

ZYGOS = str(Path(sys.executable).with_name("zygos"))


class Measured(NamedTuple):
    seconds: float
    peak_gb: float
    output: str


def measured(*command: object) -> Measured:
    with tempfile.TemporaryFile("w+") as output:
        began = time.perf_counter()
        process = subprocess.Popen([str(part) for part in command], stdout=output, stderr=subprocess.DEVNULL)
        _, status, usage = os.wait4(process.pid, 0)
        if status:
            raise SystemExit(f"{command} failed")
        seconds = time.perf_counter() - began
        output.seek(0)
        return Measured(seconds, usage.ru_maxrss / 1e6, output.read())
