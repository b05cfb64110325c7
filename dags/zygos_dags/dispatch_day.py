"""The Airflow DAGs of one dispatch day, from ingest to settlement."""

from airflow.sdk import DAG, Param, chain

from zygos_operators import operators as op

_DAY = Param(type="string", format="date", description="The dispatch day: a CET/CEST calendar day.")
_SETTINGS = Param(None, type=["null", "string"], description="The path of a settings.toml.")


def _after(ingest: op.IngestOperator) -> None:
    model_inputs = op.ModelInputsOperator(task_id="model_inputs")
    model_meters = op.ModelMetersOperator(task_id="model_meters")
    chain(
        op.ValidateOperator(task_id="validate", ingest_run=ingest.output),
        model_inputs,
        op.IspOperator(task_id="isp"),
        op.FeasibilityOperator(task_id="feasibility"),
        op.RtbmOperator(task_id="rtbm"),
        model_meters,
        op.ReferenceLoadOperator(task_id="reference_load"),
        op.SettlementOperator(task_id="settlement"),
    )
    chain(model_meters, op.QfOperator(task_id="qf"))
    chain(model_inputs, op.DlmpOperator(task_id="dlmp"))


with DAG(
    "zygos_dispatch_day",
    description="One dispatch day, from the files under some folders.",
    params={
        "day": _DAY,
        "inputs": Param(type="array", items={"type": "string"}, minItems=1, description="Folders with the files."),
        "settings": _SETTINGS,
    },
    render_template_as_native_obj=True,
    tags={"zygos"},
):
    _after(op.IngestOperator(task_id="ingest", inputs="{{ params.inputs }}", settings="{{ params.settings }}"))

with DAG(
    "zygos_demo",
    description="A generated day on the reference site. All of its inputs are modelled.",
    params={"day": _DAY, "settings": _SETTINGS},
    render_template_as_native_obj=True,
    tags={"zygos"},
):
    _after(op.IngestOperator(task_id="ingest", demo=True, settings="{{ params.settings }}"))
