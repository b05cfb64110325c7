"""The gate: a day's inputs are used only if every blocking check passes."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from zygos.steps.contract import Given, Outcome
from zygos.validation.checks import Finding, describe_findings
from zygos.validation.rules import PROVIDER_RULES
from zygos.validation.validate import Engine, validate
from zygos_models.errors import InputError


@dataclass(frozen=True)
class Validated(Outcome):
    """What validation found. Its notes are the warnings."""

    findings: list[Finding] = field(default_factory=list)
    suites: Mapping[str, Any] = field(default_factory=dict)
    """Great Expectations' own result of each suite, for Data Docs."""

    def require_passed(self, heading: str) -> None:
        """Raise an error that lists the blocking findings under `heading`, if there are any."""
        if blocking := [finding for finding in self.findings if finding.blocks]:
            raise InputError(f"{heading}:" + "".join(f"\n  - {line}" for line in describe_findings(blocking)))


def validate_inputs(given: Given, engine: Engine | None = None) -> Validated:
    """Run every table's checks, as Great Expectations suites unless another `engine` is given."""
    suites: Mapping[str, Any] = {}
    if engine is None:
        from zygos.validation.suites import GreatExpectations  # It takes seconds to import.

        engine = GreatExpectations()
        suites = engine.results
    findings = validate(given.tables, given.day, engine, PROVIDER_RULES if given.settings.provider else None)
    warnings = describe_findings([finding for finding in findings if not finding.blocks])
    return Validated(notes=warnings, findings=findings, suites=suites)
