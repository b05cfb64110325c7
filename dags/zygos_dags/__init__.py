"""Airflow DAGs: wiring and schedules, nothing else."""
