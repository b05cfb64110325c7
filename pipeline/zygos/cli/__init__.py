"""The `zygos` command. Each command imports what it needs when it runs, so that `--help` is instant."""

import io
import sys

import click

from zygos.cli import backtest, baselines, day, fetch, files, money, nodal, operate, pages, pipeline, status
from zygos.cli.endings import one_line
from zygos.runtime.process import collect_seldom


@click.group(context_settings={"help_option_names": ["-h", "--help"]})
@click.version_option(package_name="zygos")
def zygos() -> None:
    """Greece's electricity balancing market, from its input files to prices and settlement.

    State lives in ZYGOS_HOME (default ~/.zygos). ZYGOS_DATABASE_URL selects an outside Postgres.
    """


for command in (
    pipeline.demo,
    day.whole_day,
    pipeline.run,
    pipeline.weekly,
    fetch.fetch,
    operate.init,
    operate.up,
    operate.worker,
    operate.airflow_command,
    status.status,
    operate.backup,
    operate.restore,
    operate.prune,
    operate.analyst,
    backtest.backtest,
    pages.report,
    pages.checks,
    pipeline.export,
    pipeline.notice,
    money.settle,
    money.reconcile,
    money.explain,
    money.statement,
    money.charges,
    files.read,
    files.feasibility,
    baselines.baseline,
    baselines.qf,
    nodal.prices,
    nodal.study,
    nodal.ordc,
    files.commit,
):
    zygos.add_command(command)


def main() -> None:
    """The entry point. A deliberate error is one line, without a traceback."""
    if isinstance(sys.stdout, io.TextIOWrapper):  # Greek names must get out under any locale.
        sys.stdout.reconfigure(encoding="utf-8")
    collect_seldom()
    with one_line():
        zygos()
