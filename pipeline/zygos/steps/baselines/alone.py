"""The baselines and quality factors of case folders."""

from datetime import date

import pandas as pd

from zygos.market.entities import in_market
from zygos.settings import Settings
from zygos.sources.inputs import Inputs
from zygos.steps.baselines.case import BaselineCase, afrr_capability_mw, portfolio_of, without_signals
from zygos.steps.baselines.signals import SignalFile
from zygos.steps.ingest.alone import read_tables, require_valid
from zygos.tables.frames import Tables
from zygos.tables.spec import MODELLED
from zygos.validation import rules
from zygos.validation.plain import plain_engine
from zygos.validation.signals import SignalWatch
from zygos.validation.validate import validate
from zygos_models.baselines.quality import QualityFactors, Samples
from zygos_models.baselines.standing import judge_tests, weekly_standing
from zygos_models.errors import InputError

_RULES = (rules.renewable_units, rules.on_quarter_hours, rules.ends_after_start, rules.within_a_year)
_MODELLED = "some of the rows are modelled, and so are these results"


def _validated(tables: Tables, notes: list[str], *, names_known: bool = True) -> None:
    only = (*_RULES, *rules.PLAUSIBILITY)
    notes += require_valid(validate(tables, date.min, plain_engine, only, references=names_known))
    if any((rows["origin"] == MODELLED).any() for rows in tables.values()):
        notes.append(_MODELLED)


def baseline_case(inputs: Inputs, settings: Settings, notes: list[str], *, needs_events: bool) -> BaselineCase:
    """The entities, meters and events among the inputs, validated. Files of 4-second signals are not opened."""
    needed = ("entities", "meters", "events") if needs_events else ("entities", "meters")
    signals = [file.path for file in _signal_files(inputs)]
    tables = read_tables(inputs, needed, ("events", "limit_factors", "portfolio_changes"), notes, signals)
    _validated(tables, notes)
    return BaselineCase(tables, settings.calendar)


def _signal_files(inputs: Inputs) -> list[SignalFile]:
    found = (SignalFile(path, name, inputs.options) for path, name in inputs.paths.items())
    return [file for file in found if file.layout]


def quality_tables(inputs: Inputs, settings: Settings, notes: list[str]) -> dict[str, pd.DataFrame]:
    """The quality factors of the inputs' signals, as the tables `daily`, `weekly` and `tests`."""
    files, optional = _signal_files(inputs), ("events", "entities", "afrr_tests")
    needed = () if files else ("afrr_signals",)
    tables = read_tables(inputs, needed, (*optional, "afrr_signals"), notes, [f.path for f in files])
    # No entities table is needed here, so no name has to be in one.
    _validated(tables, notes, names_known=False)
    factors = QualityFactors(tables["events"], portfolio_of(tables["entities"]))
    factors.add(Samples.of(tables["afrr_signals"]))
    for file in files:
        watch = SignalWatch(file.name, tables)
        for samples in file.batches():
            factors.add(samples)
            watch.add(samples)
        notes += file.notes
        if not file.modelled:
            notes += watch.notes
        elif _MODELLED not in notes:
            notes.append(_MODELLED)
    daily = factors.result()
    if daily.empty:
        raise InputError(f"{inputs.where} has no rows of afrr_signals")
    names = daily["entity"].drop_duplicates()
    for _, alike in names.groupby(names.str.normalize("NFKC").str.casefold().str.rstrip(".")):
        if len(alike) > 1:
            notes.append(f"{' and '.join(alike)} look like one name, but count as different entities")
    known = {*daily["entity"], *tables["entities"]["entity"]}
    if unknown := sorted(set(tables["events"]["entity"]) - known):
        notes.append(f"the events of {', '.join(unknown[:5])} are not used, as no signal has that name")
    notes += without_signals(in_market(tables["entities"], daily["day"].max()), daily)
    tests = judge_tests(tables["afrr_tests"], daily, afrr_capability_mw(tables["entities"]), settings.qf)
    return {"daily": daily, "tests": tests, "weekly": weekly_standing(daily, tests, daily["day"].max(), settings.qf)}
