-- The configurations in which the operator's ISP runs its plants.
CREATE TABLE zygos_input.configurations (
    run_id bigint NOT NULL,
    day date,
    period integer,
    entity text,
    gas_turbines integer,
    steam_turbines integer,
    configuration text,
    origin text NOT NULL,
    source text NOT NULL,
    source_row integer
);
CREATE INDEX ON zygos_input.configurations (run_id);
