"""Long-running commands, each in a ZYGOS_HOME of its own, by which their processes are known."""

import os
import socket
import subprocess
import sys
import time
from contextlib import contextmanager, suppress
from pathlib import Path

import psutil


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as probe:
        return probe.getsockname()[1]


def until(condition, seconds=240, every=0.3):
    """Its first true value. The limit only keeps a broken test from hanging."""
    deadline = time.monotonic() + seconds
    while not (value := condition()):
        assert time.monotonic() < deadline, "it never happened"
        time.sleep(every)
    return value


def family(process):
    return [parent := psutil.Process(process.pid), *parent.children(recursive=True)]


def kill(processes):
    for process in processes:
        with suppress(psutil.NoSuchProcess):
            process.kill()


@contextmanager
def started(output, *arguments, **environment):
    command = [Path(sys.executable).with_name("zygos"), *map(str, arguments)]
    with output.open("w") as file:
        process = subprocess.Popen(
            command, stdout=file, stderr=file, env=os.environ | {k: str(v) for k, v in environment.items()}
        )
    try:
        yield process
    finally:
        if process.poll() is None:
            left = family(process)
            process.terminate()
            with suppress(subprocess.TimeoutExpired):
                process.wait(60)
            kill(left)
        process.wait()


def await_up(process, output):
    until(lambda: process.poll() is not None or "Ctrl-C" in output.read_text())
    assert process.poll() is None, output.read_text()
    return output.read_text().split("password ")[1].split()[0]


def has_ended(pid):
    try:
        return psutil.Process(pid).status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


def postmaster(folder):
    """The number of the embedded Postgres that was started in this folder."""
    return int((folder / "data" / "postmaster.pid").read_text().split()[0])
