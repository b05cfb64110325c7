"""The local runtime: an embedded Postgres and an Airflow of Zygos's own, both kept in `ZYGOS_HOME`."""
