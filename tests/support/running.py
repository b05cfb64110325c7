"""Running Zygos: as a user does, or step by step without Airflow."""

import io
import os
import subprocess
import sys
from pathlib import Path

import pandas as pd

from zygos.present.export import export
from zygos.steps import modelling, validate
from zygos.steps.afrr import step as afrr
from zygos.steps.baselines import step as baselines
from zygos.steps.dlmp import step as dlmp
from zygos.steps.feasibility import step as feasibility
from zygos.steps.ingest import step as ingest
from zygos.steps.isp import step as isp
from zygos.steps.rtbm import step as rtbm
from zygos.steps.settlement import step as settlement
from zygos.store.database import connect
from zygos.store.runs import Job

LATER_STEPS = (
    modelling.model_inputs, isp.isp, feasibility.feasibility, rtbm.rtbm, afrr.afrr, modelling.model_meters, baselines.reference_load, baselines.qf,
    settlement.settlement, dlmp.dlmp,
)  # fmt: skip


def zygos(*arguments, cwd=None, **environment):
    command = [Path(sys.executable).with_name("zygos"), *map(str, arguments)]
    env = os.environ | {name: str(value) for name, value in environment.items()}
    return subprocess.run(command, capture_output=True, text=True, env=env, cwd=cwd, check=False)


def printed(*arguments, **environment):
    """What a command prints, as a frame."""
    done = zygos(*arguments, **environment)
    assert done.returncode == 0, done.stderr
    return pd.read_csv(io.StringIO(done.stdout))


def accept(url, day, folder, settings=None):
    job = Job(url, day)
    validate.validate_inputs(job, ingest.ingest(job, [folder], settings))
    return job


def run_day(url, day, folder, settings=None):
    job = accept(url, day, folder, settings)
    for step in LATER_STEPS:
        step(job)
    return job


def stored(job, table):
    with connect(job.database_url) as connection:
        return export(connection, table, job.day)[0]


def query(url, statement, *values):
    with connect(url) as connection, connection, connection.cursor() as cursor:
        cursor.execute(statement, values or None)
        return cursor.fetchall() if cursor.description else None
