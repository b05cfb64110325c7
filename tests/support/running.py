"""Running Zygos: as a user does, or step by step on Postgres without Airflow."""

import io
import os
import subprocess
import sys
from pathlib import Path

import pandas as pd

from zygos.present.export import export
from zygos.steps.day import DAILY_STEPS
from zygos.store.database import connect
from zygos.store.ingest import accept_inputs, stage_inputs
from zygos.store.runs import Job
from zygos.store.steps import run_step
from zygos.validation.plain import plain_engine

LATER_STEPS = list(DAILY_STEPS)[2:]


def zygos(*arguments, cwd=None, **environment):
    command = [Path(sys.executable).with_name("zygos"), *map(str, arguments)]
    env = os.environ | {name: str(value) for name, value in environment.items()}
    return subprocess.run(command, capture_output=True, text=True, env=env, cwd=cwd, check=False)


def printed(*arguments, **environment):
    """What a command prints, as a frame."""
    done = zygos(*arguments, **environment)
    assert done.returncode == 0, done.stderr
    return pd.read_csv(io.StringIO(done.stdout))


def accept(url, day, folder, settings=None, engine=plain_engine):
    """With no `engine`, Great Expectations validates, which takes seconds longer."""
    job = Job(url, day)
    accept_inputs(job, stage_inputs(job, [folder], settings), engine)
    return job


def run_day(url, day, folder, settings=None):
    job = accept(url, day, folder, settings)
    for step in LATER_STEPS:
        run_step(job, step)
    return job


def stored(job, table):
    with connect(job.database_url) as connection:
        return export(connection, table, job.day)[0]


def query(url, statement, *values):
    with connect(url) as connection, connection, connection.cursor() as cursor:
        cursor.execute(statement, values or None)
        return cursor.fetchall() if cursor.description else None
