"""Reference loads and quality factors."""

from zygos.tables.columns import DAY, ENTITY, of_type, per_period
from zygos.tables.spec import Column, Table

BASELINE_TABLES = (
    per_period(
        "reference_load",
        "What a portfolio or a renewable unit would have consumed or produced, for each period of an event.",
        (ENTITY,),
        Column("method", "text", "Method used", required=True),
        Column("baseline_mw", "number", "Reference load; blank unless `status` is `computed`"),
        Column("status", "text", "`computed`, `pending` or `failed`", required=True),
        *of_type(
            "number",
            meter_mw="Its meter",
            adjustment_mw="The adjustment of `high_x_of_y`",
            adjustment_factor="The correction of `curve_meter_before`",
        ),
        *of_type(
            "text",
            reason="Why this method, the figures that it took, and why there is no result",
            days_used="The history days averaged",
            days_rejected="The days of the same type that were not, and why",
        ),
    ),
    Table(
        "qf_daily",
        "The daily quality factor of each declared aFRR baseline. Each cycle is in one of the counts.",
        ("day", "entity"),
        (
            ENTITY,
            DAY,
            Column("samples", "integer", "4-second cycles used", required=True),
            Column("qf", "number", "Quality factor; blank with no usable cycle"),
            *of_type(
                "integer",
                instructed="Cycles left out for an instruction",
                missing="Cycles that lack a value",
                late="Cycles whose baseline came late",
                bad_quality="Cycles with a bad reading",
                duplicates="Further rows for a cycle, which are not used",
            ),
            Column("lowest_baseline_mw", "number", "The smallest |baseline| used"),
        ),
    ),
    Table(
        "qf_test",
        "Each initial test, judged on its day alone. `qf_weekly` says if it came too early.",
        ("day", "entity"),
        (
            ENTITY,
            DAY,
            Column("test", "text", "`first` or `retest`"),
            Column("qf", "number", "The day's quality factor"),
            *of_type("text", outcome="`passed`, `failed` or `void`", reason="Why"),
        ),
    ),
    Table(
        "qf_weekly",
        "Each portfolio's weekly test, and its standing after it.",
        ("day", "entity"),
        (
            ENTITY,
            Column("day", "date", "The week's Monday", required=True),
            Column("days", "integer", "Days with a quality factor"),
            Column("qf", "number", "Their mean"),
            Column("outcome", "text", "`passed`, `failed`, `no_data`, or `open` while the week has not ended"),
            Column("standing", "text", "`qualified`, `not_qualified` or `withdrawn`"),
            Column("failed_of_last_six", "integer", "Failed weeks that count against it"),
            *of_type(
                "date", withdrawn_on="From when its right is withdrawn", earliest_retest="The first day for a test"
            ),
            Column("warning", "text", "What needs attention"),
        ),
    ),
)
