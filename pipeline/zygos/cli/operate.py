"""The commands that set up, run and look after an installation."""

import os
import platform
import signal
import subprocess
import sys
from contextlib import suppress
from pathlib import Path

import click

from zygos.cli.endings import stop_on
from zygos.runtime.process import solver_slots
from zygos_models.errors import InputError, ZygosError

_FOLDER = click.Path(exists=True, file_okay=False, path_type=Path)
_site = click.option("--site", type=_FOLDER, envvar="ZYGOS_SITE", help="The folder that scheduled runs read.")


def _use_site(site: Path | None) -> None:
    from zygos.settings import Settings

    if site:
        os.environ["ZYGOS_SITE"] = str(site.resolve())
        if (site / "settings.toml").exists():
            Settings.read(site / "settings.toml")


@click.command()
@click.argument("folder", metavar="DIR", type=click.Path(file_okay=False, path_type=Path), default=Path("site"))
@click.option("--provider", is_flag=True, help="For a provider's own books, with a worked example.")
def init(folder: Path, provider: bool) -> None:
    """Write a site folder, with commented settings and table templates. Files that exist are kept."""
    from zygos.present.saving import saving
    from zygos.reference.templates import provider_files, site_files

    files = provider_files() if provider else site_files()
    new = {name: text for name, text in files.items() if not (folder / name).exists()}
    for name, text in new.items():
        with saving(folder / name) as draft:
            draft.write_text(text, encoding="utf-8")
    click.echo(f"Wrote {len(new)} files to {folder}. Start with its README.md, then: zygos up --site {folder}")


@click.command()
@_site
@click.option("--port", type=click.IntRange(1, 65535), default=8080, show_default=True)
@click.option(
    "--host", default="127.0.0.1", show_default=True, help="Change it only inside a container or a private network."
)
@click.option(
    "--solvers", type=click.IntRange(1), help="Optimisations at a time, on all workers; by default the cores here."
)
def up(site: Path | None, port: int, host: str, solvers: int | None) -> None:
    """Run Postgres, Airflow's scheduler and its UI until Ctrl-C."""
    from zygos.runtime import airflow, services
    from zygos.runtime.home import full_disk, log_folder
    from zygos.runtime.postgres import database
    from zygos.runtime.supervisor import Supervisor
    from zygos.store.database import connect

    # A shell starts its background jobs with this signal ignored.
    stop_on(signal.SIGINT)
    _use_site(site)
    local = f"http://{'127.0.0.1' if host == '0.0.0.0' else host}:{port}"
    with services.only_copy(local):
        services.require_free(host, port)
        click.echo(f"Starting. The logs are in {log_folder()}.")
        with database() as url:
            airflow.require_own_sessions(url)
            with connect(url):
                env = airflow.environment(url, local)
            password, log = services.admin_password(env), log_folder() / "prepare.log"
            if airflow.start("zygos.runtime.prepare", [str(solvers or solver_slots())], env, log).wait():
                raise ZygosError(full_disk() or f"Airflow's tables could not be set up; see {log}")
            with Supervisor(services.commands(host, port), url, local) as running:
                running.await_health()
                shown = "in ZYGOS_ADMIN_PASSWORD" if os.environ.get("ZYGOS_ADMIN_PASSWORD") else password
                click.echo(f"Zygos is up at {local}\nLogin: admin, password {shown}")
                click.echo("The DAGs on the timetable are paused until you switch them on. Ctrl-C stops everything.")
                try:
                    for line in running.watch():
                        with suppress(OSError):  # The output may be a file on the disk that is full.
                            click.echo(line)
                except SystemExit:
                    click.echo("Stopping.")


@click.command()
@_site
@click.option("--name", default=platform.node, help="Its own among all workers; by default the machine's.")
@click.option("--api", envvar="ZYGOS_API_URL", required=True, help="The address at which `zygos up` answers.")
@click.option("--queues", default="default", show_default=True, help="Separated by commas.")
@click.option("--slots", type=click.IntRange(1), help="Tasks at a time; by default the cores.")
def worker(site: Path | None, name: str, api: str, queues: str, slots: int | None) -> None:
    """Run tasks for a `zygos up` on another machine, through Celery."""
    from importlib.util import find_spec

    from zygos.runtime import airflow
    from zygos.runtime.home import home

    if unset := [
        name for name in ("ZYGOS_DATABASE_URL", "ZYGOS_BROKER_URL", "ZYGOS_SECRET") if not os.environ.get(name)
    ]:
        raise InputError(f"a worker needs the same {' and '.join(unset)} as `zygos up`")
    if find_spec("celery") is None:
        raise InputError("a worker needs the celery extra: pip install -c constraints.txt '.[celery]'")
    _use_site(site)
    env = airflow.environment(os.environ["ZYGOS_DATABASE_URL"], api.rstrip("/"))
    options = {"celery-hostname": name, "queues": queues, "concurrency": slots or solver_slots()}
    options["pid"] = str(home() / f"worker-{os.getpid()}.pid")
    command = ["celery", "worker", "--skip-serve-logs", *(f"--{key}={value}" for key, value in options.items())]
    os.execve(sys.executable, [sys.executable, "-P", "-m", airflow.COMPONENT, *command], env)


@click.command("airflow", context_settings={"ignore_unknown_options": True, "help_option_names": []})
@click.argument("arguments", nargs=-1, type=click.UNPROCESSED)
def airflow_command(arguments: tuple[str, ...]) -> None:
    """Run Airflow's own command line on Zygos's Airflow."""
    from zygos.runtime.airflow import environment, require_own_sessions
    from zygos.runtime.postgres import database

    with database() as url:
        require_own_sessions(url)
        done = subprocess.run([sys.executable, "-P", "-m", "airflow", *arguments], env=environment(url), check=False)
    sys.exit(done.returncode)


@click.command()
@click.argument("file", type=click.Path(dir_okay=False, path_type=Path))
def backup(file: Path) -> None:
    """Write all stored inputs, results and records to FILE."""
    from zygos.runtime.backup import back_up
    from zygos.runtime.postgres import database

    with database() as url:
        back_up(url, file)
    click.echo(f"Wrote {file}, {file.stat().st_size / 1e6:,.1f} MB.")


@click.command()
@click.argument("file", type=click.Path(exists=True, dir_okay=False, path_type=Path))
def restore(file: Path) -> None:
    """Restore a backup into an empty database, and upgrade it if it is from an earlier release."""
    from zygos.runtime import backup as backups
    from zygos.runtime.postgres import database

    with database() as url:
        backups.restore(url, file)
    click.echo(f"Restored {file}.")


@click.command()
@click.option(
    "--keep-days", type=click.IntRange(1, 36500), default=90, show_default=True, help="Remove only what is older."
)
@click.option("--dry-run", is_flag=True, help="Only say what would be removed.")
def prune(keep_days: int, dry_run: bool) -> None:
    """Remove old Airflow history, logs and superseded intermediates. Settlements, and what they rest on, all stay."""
    from zygos.runtime import prune as pruning
    from zygos.runtime.postgres import database

    with database() as url:
        click.echo("\n".join(pruning.prune(url, keep_days, dry_run=dry_run)))


@click.command()
@click.argument("name")
def analyst(name: str) -> None:
    """Add a login that can only read the SQL views, or renew its password, and print its URL."""
    from zygos.api.stored import stored
    from zygos.store.analysts import add_analyst

    with stored() as connection:
        click.echo(add_analyst(connection, name))
