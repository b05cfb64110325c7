ALTER TABLE zygos_input.initial_conditions ADD COLUMN uninstructed_mw double precision;
ALTER TABLE zygos.real_time_closing_state ADD COLUMN uninstructed_mw double precision;

DROP VIEW zygos_views.real_time_closing_state;
CREATE VIEW zygos_views.real_time_closing_state AS
SELECT t.day, t.entity, t.output_mw, t.hours_in_state, t.stored_mwh, t.phase, t.thermal_state, t.uninstructed_mw, t.basis, s.stale
FROM zygos.real_time_closing_state t JOIN zygos_views.step s USING (run_id);
COMMENT ON VIEW zygos_views.real_time_closing_state IS 'Where real time leaves each unit at midnight: the next day''s `initial_conditions`.';
COMMENT ON COLUMN zygos_views.real_time_closing_state.day IS 'Dispatch day';
COMMENT ON COLUMN zygos_views.real_time_closing_state.entity IS 'Entity';
COMMENT ON COLUMN zygos_views.real_time_closing_state.output_mw IS 'Output';
COMMENT ON COLUMN zygos_views.real_time_closing_state.hours_in_state IS 'Hours on, or off';
COMMENT ON COLUMN zygos_views.real_time_closing_state.stored_mwh IS 'A battery''s charge';
COMMENT ON COLUMN zygos_views.real_time_closing_state.phase IS 'What it is doing';
COMMENT ON COLUMN zygos_views.real_time_closing_state.thermal_state IS 'The start-up under way';
COMMENT ON COLUMN zygos_views.real_time_closing_state.uninstructed_mw IS 'What an outage or a restart still changes of its schedule';
COMMENT ON COLUMN zygos_views.real_time_closing_state.basis IS '`modelled` if any input behind the result was modelled, otherwise `supplied`';
COMMENT ON COLUMN zygos_views.real_time_closing_state.stale IS 'Its inputs have changed since';

COMMENT ON COLUMN zygos_views.isp_relaxation.area IS 'A zone, `system`, or the entity whose declaration gave way';
COMMENT ON COLUMN zygos_views.isp_relaxation.kind IS '`surplus`, `shortfall`, the requirement that was cut, or the concession';
COMMENT ON COLUMN zygos_views.isp_run_relaxation.area IS 'A zone, `system`, or the entity whose declaration gave way';
COMMENT ON COLUMN zygos_views.isp_run_relaxation.kind IS '`surplus`, `shortfall`, the requirement that was cut, or the concession';
