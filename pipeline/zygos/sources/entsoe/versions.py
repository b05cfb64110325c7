"""Revisions of one ENTSO-E document, such as an outage's: the last replaces all others, and a cancellation ends it."""

from collections.abc import Mapping
from dataclasses import replace

from zygos.sources.series import Published, Version


def superseded(published: Published, latest: Mapping[str, tuple[Version, str]]) -> tuple[Published, list[str]]:
    """A file's series without the documents of which there is a later version, and a note on each of the first few.

    `latest` has each document's last version, with the name of the file that holds it.
    """
    outdated = {mrid for mrid, version in published.versions.items() if version < latest[mrid][0]}
    outdated &= set(published.documents)
    if not outdated:
        return published, []
    notes = []
    for mrid in sorted(outdated)[:3]:
        version, name = latest[mrid]
        fate = "cancelled or withdrawn" if version.void else f"replaced by revision {version.revision}"
        notes.append(f"revision {published.versions[mrid].revision} of {mrid} is {fate} in {name}, and is left out")
    kept = [mrid not in outdated for mrid in published.documents]
    series = published.series[kept].reset_index(drop=True)
    documents = [mrid for mrid in published.documents if mrid not in outdated]
    return replace(published, series=series, documents=documents), notes
