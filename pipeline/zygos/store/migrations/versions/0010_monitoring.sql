ALTER TABLE zygos.run ADD COLUMN airflow_dag text, ADD COLUMN airflow_task text;

-- When each DAG of the timetable was on. `until` is blank while it still is.
CREATE TABLE zygos.switched_on (
    dag_id text NOT NULL,
    since timestamptz NOT NULL,
    until timestamptz,
    PRIMARY KEY (dag_id, since)
);

-- When a gate was first met, which a later run that withdraws its result does not change, and when its lateness was told.
CREATE TABLE zygos.gate (
    day date NOT NULL,
    gate text NOT NULL,
    met timestamptz,
    told timestamptz,
    PRIMARY KEY (day, gate)
);
