"""The command that fetches published files."""

import os
from datetime import date
from functools import partial
from itertools import chain
from pathlib import Path
from typing import Any

import click

from zygos.cli.options import day_option, file_options, request_for, warn


@click.command()
@click.argument("what", nargs=-1)
@day_option(help="The first dispatch day.")
@day_option("--to", help="Every day up to this one as well.")
@click.option(
    "--scada",
    type=click.Path(exists=True, file_okay=False, path_type=Path),
    help="Take in this drop folder's finished files.",
)
@click.option(
    "--out", type=click.Path(file_okay=False, path_type=Path), help="Write the files to this folder, and store nothing."
)
@file_options
def fetch(
    what: tuple[str, ...], day: date | None, to: date | None, scada: Path | None, out: Path | None, **options: Any
) -> None:
    """Fetch files into the archive, from which every run reads them.

    WHAT is ipto (the default), entsoe, one of IPTO's categories, or one of ENTSO-E's datasets, such as prices.
    ENTSO-E needs ZYGOS_ENTSOE_TOKEN. What fails is reported once all else has been fetched.
    """
    from zygos.feeds.drop import finished_files
    from zygos.feeds.entsoe import EntsoeClient
    from zygos.feeds.ipto import CATEGORIES, DAY_CATEGORIES, IptoClient
    from zygos.feeds.rounds import what_comes
    from zygos.present.saving import saving
    from zygos.runtime.postgres import database
    from zygos.settings.feeds import DATASETS
    from zygos.store.fetch import take, take_dropped

    groups: dict[str, tuple[str, ...]] = {"ipto": DAY_CATEGORIES, "entsoe": DATASETS}
    names = list(dict.fromkeys(name for each in what or ["ipto"] * (not scada) for name in groups.get(each, [each])))
    if unknown := [name for name in names if name not in (*CATEGORIES, *DATASETS)]:
        raise click.BadParameter(
            f"{unknown[0]}; choose from {', '.join([*groups, *CATEGORIES, *DATASETS])}", param_hint="WHAT"
        )
    if (names and (day is None or (to or day) < day)) or (scada and out):
        raise click.UsageError(
            "--scada goes into the archive, not --out" if out and scada else "give --day, and no --to before it"
        )
    settings, clients = request_for([], options).settings, dict[bool, Any]()
    if set(names) & set(CATEGORIES):
        clients[False] = IptoClient(os.environ.get("ZYGOS_IPTO_URL"))
    if set(names) & set(DATASETS):
        if not (token := os.environ.get("ZYGOS_ENTSOE_TOKEN")):
            raise click.UsageError("set ZYGOS_ENTSOE_TOKEN to your ENTSO-E security token")
        clients[True] = EntsoeClient(token, os.environ.get("ZYGOS_ENTSOE_URL"))
    faults: list[str] = []
    deliveries = chain.from_iterable(
        what_comes(
            partial(client.fetch, first=day, last=to or day),
            [name for name in names if (name in DATASETS) == is_entsoe],
            faults,
        )
        for is_entsoe, client in clients.items()
    )
    if out:
        for delivery in deliveries:
            with saving(out / delivery.name) as draft:
                draft.write_bytes(delivery.content)
            click.echo(out / delivery.name)
    else:
        with database() as url:
            dropped = (
                take_dropped(url, scada, finished_files(scada, settings.feeds.scada_quiet_s), settings.files)
                if scada
                else ()
            )
            for line in chain(take(url, deliveries, settings.files, faults), dropped):
                click.echo(line)
    warn(note for client in clients.values() for note in client.notes)
    if faults:
        raise click.ClickException("\n".join(faults))
