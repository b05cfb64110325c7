"""Turning a day's files into its input tables. Nothing uses them until validation has passed them."""

from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from datetime import date, timedelta
from typing import Any

from zygos.market.dated_rules import breaches_of_dated_rules
from zygos.market.missing import missing_inputs
from zygos.market.periods import spans
from zygos.reference.demo import demo_tables
from zygos.reference.site import is_own_site, with_reference_site
from zygos.reference.system import load_as_bought
from zygos.settings import Settings
from zygos.sources.files import SourceFile
from zygos.sources.gather import Gathered, for_dispatch_day
from zygos.sources.inputs import Unopened
from zygos.sources.mapping import map_published
from zygos.sources.research.feeders import whole_grid
from zygos.sources.users.offers import OFFER_TABLES, choose_offers, offer_keys, open_to_offers_before
from zygos.steps.contract import Given, Outcome
from zygos.steps.ingest.day_before import with_closing_state, with_earlier_offers
from zygos.tables import INPUT_TABLES
from zygos.tables.frames import Tables, combine
from zygos.tables.inputs import PROVIDER_TABLE_NAMES
from zygos_models.errors import InputError
from zygos_models.offer_rules import limits_on

Reading = Callable[[list[str], Unopened | None], Sequence[SourceFile]]
"""Gives the files that may be for the day, and adds to the notes."""


class MissingInputs(InputError):
    """The day lacks something that may yet arrive."""


@dataclass(frozen=True)
class Ingested(Outcome):
    """The input tables, with what every later step's record repeats."""

    settings: Settings = field(default_factory=Settings)
    """With `allow_modelled` decided."""
    files: Sequence[SourceFile] = ()
    """Those that had something for the day."""

    @property
    def checksums(self) -> dict[str, str]:
        """The SHA-256 of each file, by name."""
        return {file.document.name: file.document.sha256 for file in self.files}


class _OlderOffersNeeded(Exception):
    """A file that was left shut may hold an offer's fallback."""


def ingest(given: Given, read: Reading, earlier: Tables, **options: Any) -> Ingested:
    """The input tables of a day, from the files that it can `read` and from what `earlier` days hand on.

    An earlier day's offers are read only if one of them could be the fallback: first the last week's, and then all.
    A site that keeps a file for each day would otherwise take longer with every day.
    """
    if given.settings.provider:
        raise InputError("these settings have provider = true, so the market is not run; use `zygos settle`")
    notes: list[str] = []
    for unopened in (Unopened(given.day), Unopened(given.day - timedelta(weeks=1))):
        with suppress(_OlderOffersNeeded):
            return _ingest(given, read(notes, unopened), earlier, notes, unopened, **options)
    return _ingest(given, read(notes, None), earlier, notes, None, **options)


def _ingest(
    given: Given,
    files: Sequence[SourceFile],
    earlier: Tables,
    notes: list[str],
    unopened: Unopened | None,
    *,
    demo: bool = False,
    period: int | None = None,
    isp_run: str | None = None,
    days_held: Callable[[date], list[date]] = lambda day: [],
) -> Ingested:
    """`notes` are those of reading the files, and `earlier` is as in `day_before`.

    With `demo`, the day is generated instead. With `period`, the inputs are those of that period's real-time run, and
    the day's meters are left out. With `isp_run`, IPTO's files of later runs are left out. `days_held` is asked, only
    if something is missing, for the days that all the user's files are for.
    """
    day, gathered = given.day, for_dispatch_day(files, given.day)
    own_site, notes = is_own_site(gathered.tables), [*dict.fromkeys(notes), *gathered.notes]
    allow_modelled = demo or (not own_site if given.settings.allow_modelled is None else given.settings.allow_modelled)
    settings = given.settings.model_copy(update={"allow_modelled": allow_modelled})
    for name in (name for name in PROVIDER_TABLE_NAMES if len(gathered.tables[name])):
        notes.append(f"{name} is for a provider's own books (`zygos settle`), and is not used in a run of the market")
        gathered.tables[name] = gathered.tables[name][:0]
    if own_site:
        site = gathered.tables | whole_grid(gathered.tables, gathered.files, notes, generators=False)
    elif allow_modelled:
        site = with_reference_site(gathered.tables)
    else:
        raise InputError("no entities table was found, and allow_modelled = false rules out the reference site")

    tables = map_published(gathered.files, site, day, notes, isp_run)
    if demo:
        tables |= demo_tables(tables, day)
    else:
        if len(bought := load_as_bought(tables, day)):
            tables["system"] = combine(INPUT_TABLES["system"], [tables["system"], bought])
            notes.append("no file has the load forecast, so what the load bought in the day-ahead market stands in")
        offer_rules = day, limits_on(day, settings.offer_limits), settings.enforced_on(day)
        if unopened and unopened.offers:
            # A stored day's offers count only if no file has that day, which a shut one may.
            fallbacks = unopened.offers | offer_keys((name, earlier[name]) for name in OFFER_TABLES)
            if fallbacks & open_to_offers_before(unopened.since, tables, *offer_rules):
                raise _OlderOffersNeeded
        tables["initial_conditions"] = with_closing_state(tables, earlier, day, settings)
        tables |= with_earlier_offers(tables, earlier)
        tables |= choose_offers(tables, *offer_rules)
        notes += breaches_of_dated_rules(tables, day, settings.rules_on(day), strict=settings.strict_rules)
    if period is not None:
        tables["meters"] = tables["meters"][:0]
    if missing := missing_inputs(tables, day, allow_modelled=allow_modelled, period=period):
        if day not in gathered.other_days:
            gathered.other_days = days_held(day)
        raise MissingInputs(_explain_missing(day, missing, gathered, allow_modelled=allow_modelled))
    return Ingested(tables, notes, settings=settings, files=gathered.files)


def _explain_missing(day: date, missing: list[str], gathered: Gathered, *, allow_modelled: bool) -> str:
    lines = [f"{day} lacks:", *(f"  - {what}" for what in missing)]
    if not allow_modelled:
        lines.append("This site forbids modelled inputs. To have them modelled, set allow_modelled = true.")
    elif not gathered.files:
        lines.append(
            "No file has anything for that day. Also missing, but modelled if need be: the RES forecast, reserve "
            "requirements, unit availabilities (ISP1UnitAvailabilities) and measurements (SystemRealizationSCADA)."
        )
    if gathered.other_days and day not in gathered.other_days:
        runs = [
            (date.fromordinal(run[0]), date.fromordinal(run[-1]))
            for run in spans(map(date.toordinal, gathered.other_days))
        ]
        days = ", ".join(f"{first} to {last}" if last > first else str(first) for first, last in runs[-8:])
        lines.append(f"The files hold load forecasts for {days}.")
    return "\n".join(lines + [f"Note: {note}" for note in gathered.notes])
