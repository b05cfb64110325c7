"""What becomes known during the day."""

from dataclasses import replace

from zygos.tables.inputs.columns import ANY_PERIOD, DAY, END, ENTITY, START, SUBMITTED, UNIT, amount, mw
from zygos.tables.spec import Column, Table
from zygos_models.afrr.settings import CYCLE_S, MODES
from zygos_models.rtbm.case import MARKETS, MEASURES, ORDER_KINDS, SENSES

_OPEN_END = replace(END, required=False, default="until further notice")
_ANNOUNCED = Column("announced", "time", "From when it is known", default="its start")
_TIME = Column("time", "time", "When", required=True)

REAL_TIME_TABLES = (
    Table(
        "real_time_offers",
        "mFRR and aFRR energy offers, in the form of `energy_offers`. They may only improve on those.",
        ("day", "period", "entity", "market", "direction", "submitted", "from_mw"),
        (
            DAY,
            ANY_PERIOD,
            UNIT,
            Column("market", "text", "Market", required=True, choices=MARKETS),
            Column("direction", "text", "Direction", required=True, choices=("up", "down")),
            mw("from_mw", "Start of the step", required=True, signed=True),
            mw("to_mw", "End of the step", required=True, signed=True),
            Column("price_eur_per_mwh", "number", "Price", required=True),
            mw("min_mw", "Indivisible minimum", "0"),
            SUBMITTED,
        ),
    ),
    Table(
        "scada_snapshots",
        "What the real-time runs start from, in the entity's own direction. A blank is not reported.",
        ("entity", "time"),
        (
            ENTITY,
            _TIME,
            mw("output_mw", "Net output; for a load portfolio, its reduction", signed=True),
            Column("quality", "text", "The reading's quality", default="`good`", choices=("good", "bad")),
            Column("online", "boolean", "It is connected"),
            Column("under_agc", "boolean", "It is under AGC"),
            mw("min_mw", "Actual minimum", signed=True),
            mw("max_mw", "Actual maximum"),
            amount("ramp_up_mw_per_min", "Actual ramp rate up"),
            amount("ramp_down_mw_per_min", "Actual ramp rate down"),
            amount("energy_mwh", "Energy since the day's start, for its daily limit"),
            amount("stored_mwh", "A battery's charge"),
        ),
        marked_by=("output_mw",),
    ),
    Table(
        "outages",
        "Trips and deratings. A run, of the ISP or the RTBM, sees those that were announced by its start.",
        ("entity", "start"),
        (ENTITY, START, _OPEN_END, mw("available_mw", "What is left; 0 for a trip", required=True), _ANNOUNCED),
    ),
    Table(
        "operator_orders",
        "The operator's manual instructions, for every period that they reach into.",
        ("entity", "start", "instruction"),
        (
            ENTITY,
            START,
            _OPEN_END,
            Column("instruction", "text", "What is ordered", required=True, choices=ORDER_KINDS),
            mw("mw", "The output of a `schedule`, in the entity's own direction", signed=True),
            _ANNOUNCED,
        ),
    ),
    Table(
        "direct_activations",
        "mFRR that the operator activated between two runs. It holds until the next run.",
        ("entity", "time"),
        (ENTITY, _TIME, mw("change_mw", "The change of net injection; upward positive", required=True, signed=True)),
    ),
    Table(
        "generic_constraints",
        "Security limits on a weighted sum of net injections. A constraint has a row per entity.",
        ("name", "start", "entity"),
        (
            Column("name", "text", "The constraint; with `start`, it tells which rows belong together", required=True),
            START,
            END,
            ENTITY,
            Column("weight", "number", "The entity's weight", default="1", low=-1000, high=1000),
            Column("sense", "text", "The kind of limit", required=True, choices=SENSES),
            Column("measure", "text", "In each period, or over all of them", default="`output`", choices=MEASURES),
            Column("bound", "number", "MW of output, or MWh of energy", required=True, low=-1e7, high=1e7),
            _ANNOUNCED,
        ),
    ),
    Table(
        "afrr_modes",
        "When the aFRR controller is not in its normal mode.",
        ("start",),
        (
            START,
            END,
            Column("mode", "text", "Mode", required=True, choices=MODES),
            mw("mw", "The aFRR that a `manual` mode asks for; upward positive", signed=True),
        ),
    ),
    Table(
        "area_signals",
        "The control area's measurements, every 4 seconds. They replace the simulated ones.",
        ("time",),
        (
            _TIME,
            mw("tie_deviation_mw", "Export over the AC ties, less its schedule", required=True, signed=True),
            Column("frequency_hz", "number", "Frequency", required=True, low=45, high=55),
        ),
        step_s=CYCLE_S,
    ),
)
