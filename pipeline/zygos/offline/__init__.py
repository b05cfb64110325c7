"""The jobs that run on a case folder alone, without Airflow or a database."""
