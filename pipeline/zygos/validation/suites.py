"""Checks as Great Expectations suites. Importing this takes seconds, so only the validation step does."""

import logging
import os
import warnings
from collections.abc import Sequence
from typing import Any

import pandas as pd

from zygos.validation.checks import Check

os.environ["GX_ANALYTICS_ENABLED"] = "false"
_SHOW_WARNING = warnings.showwarning

import great_expectations as gx
import great_expectations.expectations as gxe
from great_expectations.data_context.types.base import (
    DataContextConfig,
    InMemoryStoreBackendDefaults,
    ProgressBarsConfig,
)

# Importing it sends every warning to a logger that prints nothing, which would swallow the API's notes.
if warnings.showwarning is not _SHOW_WARNING:
    logging.captureWarnings(False)

_FIGURES = ("element_count", "unexpected_count", "unexpected_percent")


class GreatExpectations:
    """An `Engine` for `validate`, on a context that lives in memory."""

    def __init__(self) -> None:
        config = DataContextConfig(
            store_backend_defaults=InMemoryStoreBackendDefaults(init_temp_docs_sites=False),
            progress_bars=ProgressBarsConfig(globally=False),
            analytics_enabled=False,
        )
        context = gx.get_context(project_config=config, mode="ephemeral")
        asset = context.data_sources.add_pandas("inputs").add_dataframe_asset("table")
        self._batches = asset.add_batch_definition_whole_dataframe("day")
        self.results: dict[str, Any] = {}
        """By suite, for Data Docs. The offending rows are kept apart, as findings."""

    def __call__(self, name: str, rows: pd.DataFrame, checks: Sequence[Check]) -> dict[str, list[int]]:
        """Run the checks as one suite, and return the rows that fail each."""
        suite = gx.ExpectationSuite(name, expectations=[_expectation(check) for check in checks])
        columns = rows[sorted({check.column for check in checks})]
        # Nullable integers compare as NA, which Great Expectations cannot count.
        columns = columns.astype(dict.fromkeys(columns.select_dtypes("Int64"), "float64"))
        with warnings.catch_warnings(action="ignore"):  # Its own are not for the user.
            outcome = self._batches.get_batch({"dataframe": columns}).validate(suite, result_format="COMPLETE")
        if len(outcome.results) != len(checks):
            raise RuntimeError(f"suite {name} ran {len(outcome.results)} of its {len(checks)} expectations")
        failed = {}
        for result in outcome.results:
            check = result.expectation_config.meta["check"]
            if not result.success:
                # An expectation that raised has failed with no rows, and must not pass for want of them.
                if not result.result.get("unexpected_index_list"):
                    raise RuntimeError(f"{name}: {check} could not be evaluated: {result.exception_info}")
                failed[check] = result.result["unexpected_index_list"]
            result.result = {key: figure for key, figure in result.result.items() if key in _FIGURES}
        self.results[name] = outcome.to_json_dict()
        return failed


def _expectation(check: Check) -> Any:
    common = {
        "column": check.column,
        "meta": {"check": check.name},
        "severity": "critical" if check.blocks else "warning",
    }
    if check.kind == "null":
        common["description"] = "no row may break this rule." if check.blocks else "no row should break this rule."
    if check.kind == "between":
        return gxe.ExpectColumnValuesToBeBetween(min_value=check.low, max_value=check.high, **common)
    if check.kind == "in_set":
        return gxe.ExpectColumnValuesToBeInSet(value_set=list(check.allowed) or [""], **common)
    simple = {
        "not_null": gxe.ExpectColumnValuesToNotBeNull,
        "null": gxe.ExpectColumnValuesToBeNull,
        "unique": gxe.ExpectColumnValuesToBeUnique,
    }
    return simple[check.kind](**common)


def rendered_result(stored: dict[str, Any]) -> str:
    """The Data Docs page of a suite's stored result."""
    from great_expectations.core.expectation_validation_result import ExpectationSuiteValidationResultSchema
    from great_expectations.render.renderer import ValidationResultsPageRenderer
    from great_expectations.render.view import DefaultJinjaPageView

    result = ExpectationSuiteValidationResultSchema().load(stored)
    result.meta.setdefault("run_id", {"run_name": None, "run_time": None})
    return DefaultJinjaPageView().render(ValidationResultsPageRenderer().render(result), show_how_to_buttons=False)
