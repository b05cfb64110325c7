"""The process in which DAG runs execute, one after another. `runners` starts it, and sends it each run's order.

Airflow runs the tasks here in turn, and records them as it would under its scheduler. That spares each task the seconds
of importing Airflow again. The steps and Great Expectations are imported meanwhile, on another core.
"""

import gc
import os
import sys
from contextlib import nullcontext, suppress
from multiprocessing.connection import Connection
from pathlib import Path

from zygos.runtime.prepare import prepare
from zygos.runtime.process import collect_seldom
from zygos.steps.child import CAN_FORK, fork_from


def main() -> None:
    """Answer each order with whether its run succeeded, until there are no more."""
    orders = _take_standard_input()
    collect_seldom()
    if CAN_FORK:
        fork_from("zygos.runtime.preload")
    dags = prepare()
    from zygos.store.apart import working_ahead  # It brings pandas, which the other core need not wait for.

    gc.freeze()  # What is here by now stays, and no collection need go over it.
    with suppress(EOFError):
        while True:
            dag_id, conf, logical_date, log, has_spare_core = orders.recv()
            _write_to(log)
            with working_ahead() if has_spare_core else nullcontext():
                # The dispatch day is a parameter. A run without a logical date would clear all earlier runs' tasks.
                run = dags[dag_id].test(logical_date=logical_date, run_conf=conf)
            for stream in (sys.stdout, sys.stderr):
                stream.flush()
            orders.send(run.state == "success")


def _take_standard_input() -> Connection:
    """The orders come by it, and no child may inherit them."""
    orders = Connection(os.dup(0))
    with Path(os.devnull).open("rb") as nothing:
        os.dup2(nothing.fileno(), 0)
    return orders


def _write_to(log: Path) -> None:
    """From now on, standard output and error go there."""
    with log.open("ab") as output:
        for descriptor in (1, 2):
            os.dup2(output.fileno(), descriptor)


if __name__ == "__main__":
    main()
