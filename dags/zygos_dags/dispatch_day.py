"""The Airflow DAGs of one dispatch day, from ingest to settlement."""

from airflow.sdk import DAG, Param, chain

from zygos_operators import operators as op

_ISP_RUNS = ["isp1", "isp2", "isp3", "on_demand", "keep"]
_PARAMS = {
    "day": Param(type="string", format="date", description="The dispatch day: a CET/CEST calendar day."),
    "settings": Param(None, type=["null", "string"], description="The path of a settings.toml."),
    "isp_run": Param("isp1", enum=_ISP_RUNS, description="The ISP run to publish."),
    "from_period": Param(None, type=["null", "integer"], description="The first period of ISP3 or an on-demand run."),
}


_INPUTS = Param(type="array", items={"type": "string"}, minItems=1, description="Folders with the files.")


def _up_to(rtbm: op.RtbmOperator, ingest: op.IngestOperator) -> op.ModelInputsOperator:
    model_inputs = op.ModelInputsOperator(task_id="model_inputs")
    chain(
        op.ValidateOperator(task_id="validate", ingest_run=ingest.output),
        model_inputs,
        op.IspOperator(task_id="isp", isp_run="{{ params.isp_run }}", from_period="{{ params.from_period }}"),
        op.FeasibilityOperator(task_id="feasibility"),
        rtbm,
    )
    return model_inputs


def _after(ingest: op.IngestOperator) -> None:
    rtbm, model_meters = op.RtbmOperator(task_id="rtbm"), op.ModelMetersOperator(task_id="model_meters")
    model_inputs = _up_to(rtbm, ingest)
    chain(
        rtbm,
        op.AfrrOperator(task_id="afrr"),
        model_meters,
        op.ReferenceLoadOperator(task_id="reference_load"),
        op.SettlementOperator(task_id="settlement"),
    )
    chain(model_meters, op.QfOperator(task_id="qf"))
    chain(model_inputs, op.DlmpOperator(task_id="dlmp"))


with DAG(
    "zygos_dispatch_day",
    description="One dispatch day, from the files under some folders.",
    params={**_PARAMS, "inputs": _INPUTS},
    render_template_as_native_obj=True,
    tags={"zygos"},
):
    _after(op.IngestOperator(task_id="ingest", inputs="{{ params.inputs }}", settings="{{ params.settings }}"))

with DAG(
    "zygos_demo",
    description="A generated day on the reference site. All of its inputs are modelled.",
    params=_PARAMS,
    render_template_as_native_obj=True,
    tags={"zygos"},
):
    _after(op.IngestOperator(task_id="ingest", demo=True, settings="{{ params.settings }}"))

with DAG(
    "zygos_real_time",
    description="The real-time run of one period, on what is known by then.",
    params={
        **_PARAMS,
        "inputs": _INPUTS,
        "period": Param(type="integer", minimum=1, maximum=100, description="The quarter-hour, from 1."),
        "isp_run": Param("keep", enum=_ISP_RUNS, description="An ISP run to publish first."),
    },
    render_template_as_native_obj=True,
    tags={"zygos"},
):
    _up_to(
        op.RtbmOperator(task_id="rtbm", period="{{ params.period }}"),
        op.IngestOperator(
            task_id="ingest",
            inputs="{{ params.inputs }}",
            settings="{{ params.settings }}",
            period="{{ params.period }}",
        ),
    )
