CREATE TABLE zygos.rtbm_reserve_loss (
    run_id bigint NOT NULL REFERENCES zygos.run,
    day date NOT NULL,
    period integer NOT NULL,
    start timestamptz NOT NULL,
    entity text NOT NULL,
    product text NOT NULL,
    award_mw double precision,
    available_mw double precision,
    basis text,
    PRIMARY KEY (day, period, entity, product)
);
CREATE INDEX ON zygos.rtbm_reserve_loss (run_id);

CREATE VIEW zygos_views.rtbm_reserve_loss AS
SELECT t.day, t.period, t.start, t.entity, t.product, t.award_mw, t.available_mw, t.basis, s.stale
FROM zygos.rtbm_reserve_loss t JOIN zygos_views.step s USING (run_id);
COMMENT ON VIEW zygos_views.rtbm_reserve_loss IS 'Each award that was not wholly available.';
COMMENT ON COLUMN zygos_views.rtbm_reserve_loss.day IS 'Dispatch day';
COMMENT ON COLUMN zygos_views.rtbm_reserve_loss.period IS 'Quarter-hour of the dispatch day, from 1';
COMMENT ON COLUMN zygos_views.rtbm_reserve_loss.start IS 'Start of the period';
COMMENT ON COLUMN zygos_views.rtbm_reserve_loss.entity IS 'Entity';
COMMENT ON COLUMN zygos_views.rtbm_reserve_loss.product IS 'The reserve and its direction';
COMMENT ON COLUMN zygos_views.rtbm_reserve_loss.award_mw IS 'The binding ISP''s award';
COMMENT ON COLUMN zygos_views.rtbm_reserve_loss.available_mw IS 'What there was of it, as a mean';
COMMENT ON COLUMN zygos_views.rtbm_reserve_loss.basis IS '`modelled` if any input behind the result was modelled, otherwise `supplied`';
COMMENT ON COLUMN zygos_views.rtbm_reserve_loss.stale IS 'Its inputs have changed since';

CREATE TABLE zygos.real_time_closing_state (
    run_id bigint NOT NULL REFERENCES zygos.run,
    day date NOT NULL,
    entity text NOT NULL,
    output_mw double precision,
    hours_in_state double precision,
    stored_mwh double precision,
    phase text,
    thermal_state text,
    basis text,
    PRIMARY KEY (day, entity)
);
CREATE INDEX ON zygos.real_time_closing_state (run_id);

CREATE VIEW zygos_views.real_time_closing_state AS
SELECT t.day, t.entity, t.output_mw, t.hours_in_state, t.stored_mwh, t.phase, t.thermal_state, t.basis, s.stale
FROM zygos.real_time_closing_state t JOIN zygos_views.step s USING (run_id);
COMMENT ON VIEW zygos_views.real_time_closing_state IS 'Where real time leaves each unit at midnight: the next day''s `initial_conditions`.';
COMMENT ON COLUMN zygos_views.real_time_closing_state.day IS 'Dispatch day';
COMMENT ON COLUMN zygos_views.real_time_closing_state.entity IS 'Entity';
COMMENT ON COLUMN zygos_views.real_time_closing_state.output_mw IS 'Output';
COMMENT ON COLUMN zygos_views.real_time_closing_state.hours_in_state IS 'Hours on, or off';
COMMENT ON COLUMN zygos_views.real_time_closing_state.stored_mwh IS 'A battery''s charge';
COMMENT ON COLUMN zygos_views.real_time_closing_state.phase IS 'What it is doing';
COMMENT ON COLUMN zygos_views.real_time_closing_state.thermal_state IS 'The start-up under way';
COMMENT ON COLUMN zygos_views.real_time_closing_state.basis IS '`modelled` if any input behind the result was modelled, otherwise `supplied`';
COMMENT ON COLUMN zygos_views.real_time_closing_state.stale IS 'Its inputs have changed since';

COMMENT ON VIEW zygos_views.isp_closing_state IS 'Where the binding schedule leaves each unit at midnight. It serves the next day until real time has ended.';
COMMENT ON COLUMN zygos_views.rtbm_dispatch.uninstructed_mw IS 'What an outage, a restart or a test programme changes of the schedule; it is imbalance';
COMMENT ON COLUMN zygos_views.rtbm_step.step IS 'Its number in the offer: upward from the lowest MW, downward from the highest';
