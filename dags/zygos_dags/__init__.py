"""Airflow DAGs: wiring and schedules, nothing else."""

import runpy

_FILES = ("dispatch_day", "maintenance", "provider", "timetable")


def add_to_airflow() -> None:
    """Make all of Zygos's DAGs those of the calling file, in the DAG folder of your own Airflow.

    That file is one line, and has the two words without which Airflow would pass it over:

        import zygos_dags; zygos_dags.add_to_airflow()
    """
    for name in _FILES:
        runpy.run_module(f"{__name__}.{name}")  # An import would do nothing the second time that the file is parsed.
