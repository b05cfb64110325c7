"""The rules of the Greek balancing market as pure functions: no Airflow, database, file or network access."""
