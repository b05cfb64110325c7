"""Children that are forked from a server. Those of a bare fork are tested with `run_apart`."""

import os
import subprocess
import sys

import pytest

from zygos.steps.child import CAN_FORK

SCRIPT = """
import functools, os, time
from zygos.steps.child import Child, Ended, fork_from
fork_from("colorsys")
with Child(os.getppid) as child:
    print("own" if child.result() == os.getpid() else "server's")
with Child(functools.partial(int, "one")) as child:
    print(type(child.outcome()).__name__)
try:
    with Child(functools.partial(time.sleep, 600)) as child:
        child.outcome(limit_s=0.1)
except Ended:
    print("ended")
"""


@pytest.mark.skipif(not CAN_FORK, reason="steps have children only on Linux")
@pytest.mark.parametrize(("folder", "parent"), [("/tmp", "server's"), ("long" * 30, "own")])
def test_a_child_answers_fails_and_ends_whoever_forks_it(tmp_path, folder, parent):
    (tmp_path / folder).mkdir(exist_ok=True)
    env = os.environ | {"TMPDIR": str(tmp_path / folder)}
    said = subprocess.run([sys.executable, "-c", SCRIPT], env=env, capture_output=True, text=True, timeout=120)
    assert said.stdout.split() == [parent, "ValueError", "ended"], said.stderr
