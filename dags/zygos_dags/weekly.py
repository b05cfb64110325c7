"""The Airflow DAG of one week, on the days that are stored."""

from airflow.sdk import DAG, Param

from zygos_operators import operators as op

with DAG(
    "zygos_weekly",
    description="A week's aFRR quality factors, and each portfolio's standing.",
    params={"day": Param(type="string", format="date", description="Any day of the week, Monday to Sunday.")},
    tags={"zygos"},
):
    op.QfStandingOperator(task_id="qf_standing")
