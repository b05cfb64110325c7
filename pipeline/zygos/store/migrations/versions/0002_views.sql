-- The views that analysts read. Later migrations only add views, and columns at their ends.
CREATE SCHEMA zygos_views;
COMMENT ON SCHEMA zygos_views IS 'The current results. Views and their columns stay from release to release.';

CREATE VIEW zygos_views.step AS
SELECT r.id AS run_id, r.day, r.step, r.finished, r.code_version, r.modelled, r.solver_status, r.objective, r.gap, r.notes,
    r.revised <> '{}' OR EXISTS (
        SELECT FROM jsonb_each_text(r.upstream) earlier JOIN zygos.run u ON u.id = earlier.value::bigint
        WHERE u.state <> 'current' OR u.revised <> '{}'
    ) AS stale
FROM zygos.run r WHERE r.state = 'current';
COMMENT ON VIEW zygos_views.step IS 'The run behind each current result.';
COMMENT ON COLUMN zygos_views.step.run_id IS 'Its run record';
COMMENT ON COLUMN zygos_views.step.day IS 'Dispatch day';
COMMENT ON COLUMN zygos_views.step.step IS 'Step';
COMMENT ON COLUMN zygos_views.step.finished IS 'When it was stored';
COMMENT ON COLUMN zygos_views.step.code_version IS 'The release, and a digest of its source';
COMMENT ON COLUMN zygos_views.step.modelled IS 'The modelled inputs that it rests on';
COMMENT ON COLUMN zygos_views.step.solver_status IS 'How the solver ended';
COMMENT ON COLUMN zygos_views.step.objective IS 'In euros';
COMMENT ON COLUMN zygos_views.step.gap IS 'The proven relative gap';
COMMENT ON COLUMN zygos_views.step.notes IS 'Its warnings';
COMMENT ON COLUMN zygos_views.step.stale IS 'An earlier step has run again, or a revised file has arrived';

CREATE VIEW zygos_views.isp_run AS
SELECT t.day, t.published, t.isp_run, t.first_period, t.record, t.cost_eur, t.bound_eur, t.gap, t.status,
    t.contracted, t.seed, t.tie_order, t.basis, s.stale
FROM zygos.isp_run t JOIN zygos_views.step s USING (run_id);
COMMENT ON VIEW zygos_views.isp_run IS 'The day''s published ISP runs. In each period, the last that covers it is binding.';
COMMENT ON COLUMN zygos_views.isp_run.day IS 'Dispatch day';
COMMENT ON COLUMN zygos_views.isp_run.published IS 'Its place in the order of publication, from 1';
COMMENT ON COLUMN zygos_views.isp_run.isp_run IS '`isp1`, `isp2`, `isp3`, or `on_demand_` and its first period';
COMMENT ON COLUMN zygos_views.isp_run.first_period IS 'The first period that it covers';
COMMENT ON COLUMN zygos_views.isp_run.record IS 'The run record that solved it';
COMMENT ON COLUMN zygos_views.isp_run.cost_eur IS 'Its cost';
COMMENT ON COLUMN zygos_views.isp_run.bound_eur IS 'No schedule costs less';
COMMENT ON COLUMN zygos_views.isp_run.gap IS 'The proven relative gap';
COMMENT ON COLUMN zygos_views.isp_run.status IS '`optimal` within the gap asked for, or `time_limit`';
COMMENT ON COLUMN zygos_views.isp_run.contracted IS 'Whether the contracted units'' offers were added';
COMMENT ON COLUMN zygos_views.isp_run.seed IS 'The seed of the draw that settled ties';
COMMENT ON COLUMN zygos_views.isp_run.tie_order IS 'The entities, in the order in which equally priced steps are taken';
COMMENT ON COLUMN zygos_views.isp_run.basis IS '`modelled` if any input behind the result was modelled, otherwise `supplied`';
COMMENT ON COLUMN zygos_views.isp_run.stale IS 'Its inputs have changed since';

CREATE VIEW zygos_views.isp_schedule AS
SELECT t.day, t.period, t.start, t.entity, t.configuration, t.phase, t.market_schedule_mw, t.schedule_mw, t.fcr_up_mw,
    t.afrr_up_mw, t.mfrr_up_mw, t.fcr_down_mw, t.afrr_down_mw, t.mfrr_down_mw, t.capacity_eur_per_h, t.stored_mwh,
    t.isp_run, t.basis, s.stale
FROM zygos.isp_schedule t JOIN zygos_views.step s USING (run_id);
COMMENT ON VIEW zygos_views.isp_schedule IS 'Commitment, indicative schedule and awards. A 30-minute ISP period fills two rows.';
COMMENT ON COLUMN zygos_views.isp_schedule.day IS 'Dispatch day';
COMMENT ON COLUMN zygos_views.isp_schedule.period IS 'Quarter-hour of the dispatch day, from 1';
COMMENT ON COLUMN zygos_views.isp_schedule.start IS 'Start of the period';
COMMENT ON COLUMN zygos_views.isp_schedule.entity IS 'Entity';
COMMENT ON COLUMN zygos_views.isp_schedule.configuration IS 'The unit, configuration or fuel in use';
COMMENT ON COLUMN zygos_views.isp_schedule.phase IS '`off`, `sync`, `soak`, `on`, `transition`, `desync`, `trial` or `commissioning`';
COMMENT ON COLUMN zygos_views.isp_schedule.market_schedule_mw IS 'The market schedule that the ISP had';
COMMENT ON COLUMN zygos_views.isp_schedule.schedule_mw IS 'Indicative schedule';
COMMENT ON COLUMN zygos_views.isp_schedule.fcr_up_mw IS 'Award of `fcr_up`';
COMMENT ON COLUMN zygos_views.isp_schedule.afrr_up_mw IS 'Award of `afrr_up`';
COMMENT ON COLUMN zygos_views.isp_schedule.mfrr_up_mw IS 'Award of `mfrr_up`';
COMMENT ON COLUMN zygos_views.isp_schedule.fcr_down_mw IS 'Award of `fcr_down`';
COMMENT ON COLUMN zygos_views.isp_schedule.afrr_down_mw IS 'Award of `afrr_down`';
COMMENT ON COLUMN zygos_views.isp_schedule.mfrr_down_mw IS 'Award of `mfrr_down`';
COMMENT ON COLUMN zygos_views.isp_schedule.capacity_eur_per_h IS 'The awards as bid';
COMMENT ON COLUMN zygos_views.isp_schedule.stored_mwh IS 'A battery''s charge at the end of the ISP period';
COMMENT ON COLUMN zygos_views.isp_schedule.isp_run IS '`isp1`, `isp2`, `isp3`, or `on_demand_` and its first period';
COMMENT ON COLUMN zygos_views.isp_schedule.basis IS '`modelled` if any input behind the result was modelled, otherwise `supplied`';
COMMENT ON COLUMN zygos_views.isp_schedule.stale IS 'Its inputs have changed since';

CREATE VIEW zygos_views.isp_run_schedule AS
SELECT t.day, t.period, t.start, t.entity, t.isp_run, t.configuration, t.phase, t.market_schedule_mw, t.schedule_mw,
    t.fcr_up_mw, t.afrr_up_mw, t.mfrr_up_mw, t.fcr_down_mw, t.afrr_down_mw, t.mfrr_down_mw, t.capacity_eur_per_h,
    t.stored_mwh, t.basis, s.stale
FROM zygos.isp_run_schedule t JOIN zygos_views.step s USING (run_id);
COMMENT ON VIEW zygos_views.isp_run_schedule IS 'As `isp_schedule`, for every run.';
COMMENT ON COLUMN zygos_views.isp_run_schedule.day IS 'Dispatch day';
COMMENT ON COLUMN zygos_views.isp_run_schedule.period IS 'Quarter-hour of the dispatch day, from 1';
COMMENT ON COLUMN zygos_views.isp_run_schedule.start IS 'Start of the period';
COMMENT ON COLUMN zygos_views.isp_run_schedule.entity IS 'Entity';
COMMENT ON COLUMN zygos_views.isp_run_schedule.isp_run IS '`isp1`, `isp2`, `isp3`, or `on_demand_` and its first period';
COMMENT ON COLUMN zygos_views.isp_run_schedule.configuration IS 'The unit, configuration or fuel in use';
COMMENT ON COLUMN zygos_views.isp_run_schedule.phase IS '`off`, `sync`, `soak`, `on`, `transition`, `desync`, `trial` or `commissioning`';
COMMENT ON COLUMN zygos_views.isp_run_schedule.market_schedule_mw IS 'The market schedule that the ISP had';
COMMENT ON COLUMN zygos_views.isp_run_schedule.schedule_mw IS 'Indicative schedule';
COMMENT ON COLUMN zygos_views.isp_run_schedule.fcr_up_mw IS 'Award of `fcr_up`';
COMMENT ON COLUMN zygos_views.isp_run_schedule.afrr_up_mw IS 'Award of `afrr_up`';
COMMENT ON COLUMN zygos_views.isp_run_schedule.mfrr_up_mw IS 'Award of `mfrr_up`';
COMMENT ON COLUMN zygos_views.isp_run_schedule.fcr_down_mw IS 'Award of `fcr_down`';
COMMENT ON COLUMN zygos_views.isp_run_schedule.afrr_down_mw IS 'Award of `afrr_down`';
COMMENT ON COLUMN zygos_views.isp_run_schedule.mfrr_down_mw IS 'Award of `mfrr_down`';
COMMENT ON COLUMN zygos_views.isp_run_schedule.capacity_eur_per_h IS 'The awards as bid';
COMMENT ON COLUMN zygos_views.isp_run_schedule.stored_mwh IS 'A battery''s charge at the end of the ISP period';
COMMENT ON COLUMN zygos_views.isp_run_schedule.basis IS '`modelled` if any input behind the result was modelled, otherwise `supplied`';
COMMENT ON COLUMN zygos_views.isp_run_schedule.stale IS 'Its inputs have changed since';

CREATE VIEW zygos_views.isp_balance AS
SELECT t.day, t.period, t.start, t.zone, t.load_mw, t.losses_mw, t.surplus_mw, t.scheduled_mw, t.res_mw,
    t.net_import_mw, t.inflow_mw, t.commissioning_mw, t.shortfall_mw, t.isp_run, t.basis, s.stale
FROM zygos.isp_balance t JOIN zygos_views.step s USING (run_id);
COMMENT ON VIEW zygos_views.isp_balance IS 'How the forecast is met: load + losses + surplus = the sum of the other columns.';
COMMENT ON COLUMN zygos_views.isp_balance.day IS 'Dispatch day';
COMMENT ON COLUMN zygos_views.isp_balance.period IS 'Quarter-hour of the dispatch day, from 1';
COMMENT ON COLUMN zygos_views.isp_balance.start IS 'Start of the period';
COMMENT ON COLUMN zygos_views.isp_balance.zone IS 'Bidding zone';
COMMENT ON COLUMN zygos_views.isp_balance.load_mw IS 'Load forecast';
COMMENT ON COLUMN zygos_views.isp_balance.losses_mw IS 'Loss forecast';
COMMENT ON COLUMN zygos_views.isp_balance.surplus_mw IS 'Energy that could not be absorbed';
COMMENT ON COLUMN zygos_views.isp_balance.scheduled_mw IS 'Sum of the zone''s schedules';
COMMENT ON COLUMN zygos_views.isp_balance.res_mw IS 'Forecast of the renewables that make no offers';
COMMENT ON COLUMN zygos_views.isp_balance.net_import_mw IS 'Scheduled imports less exports';
COMMENT ON COLUMN zygos_views.isp_balance.inflow_mw IS 'Net flow from other zones';
COMMENT ON COLUMN zygos_views.isp_balance.commissioning_mw IS 'The `commissioning` series';
COMMENT ON COLUMN zygos_views.isp_balance.shortfall_mw IS 'Energy that could not be supplied';
COMMENT ON COLUMN zygos_views.isp_balance.isp_run IS '`isp1`, `isp2`, `isp3`, or `on_demand_` and its first period';
COMMENT ON COLUMN zygos_views.isp_balance.basis IS '`modelled` if any input behind the result was modelled, otherwise `supplied`';
COMMENT ON COLUMN zygos_views.isp_balance.stale IS 'Its inputs have changed since';

CREATE VIEW zygos_views.isp_run_balance AS
SELECT t.day, t.period, t.start, t.zone, t.isp_run, t.load_mw, t.losses_mw, t.surplus_mw, t.scheduled_mw, t.res_mw,
    t.net_import_mw, t.inflow_mw, t.commissioning_mw, t.shortfall_mw, t.basis, s.stale
FROM zygos.isp_run_balance t JOIN zygos_views.step s USING (run_id);
COMMENT ON VIEW zygos_views.isp_run_balance IS 'As `isp_balance`, for every run.';
COMMENT ON COLUMN zygos_views.isp_run_balance.day IS 'Dispatch day';
COMMENT ON COLUMN zygos_views.isp_run_balance.period IS 'Quarter-hour of the dispatch day, from 1';
COMMENT ON COLUMN zygos_views.isp_run_balance.start IS 'Start of the period';
COMMENT ON COLUMN zygos_views.isp_run_balance.zone IS 'Bidding zone';
COMMENT ON COLUMN zygos_views.isp_run_balance.isp_run IS '`isp1`, `isp2`, `isp3`, or `on_demand_` and its first period';
COMMENT ON COLUMN zygos_views.isp_run_balance.load_mw IS 'Load forecast';
COMMENT ON COLUMN zygos_views.isp_run_balance.losses_mw IS 'Loss forecast';
COMMENT ON COLUMN zygos_views.isp_run_balance.surplus_mw IS 'Energy that could not be absorbed';
COMMENT ON COLUMN zygos_views.isp_run_balance.scheduled_mw IS 'Sum of the zone''s schedules';
COMMENT ON COLUMN zygos_views.isp_run_balance.res_mw IS 'Forecast of the renewables that make no offers';
COMMENT ON COLUMN zygos_views.isp_run_balance.net_import_mw IS 'Scheduled imports less exports';
COMMENT ON COLUMN zygos_views.isp_run_balance.inflow_mw IS 'Net flow from other zones';
COMMENT ON COLUMN zygos_views.isp_run_balance.commissioning_mw IS 'The `commissioning` series';
COMMENT ON COLUMN zygos_views.isp_run_balance.shortfall_mw IS 'Energy that could not be supplied';
COMMENT ON COLUMN zygos_views.isp_run_balance.basis IS '`modelled` if any input behind the result was modelled, otherwise `supplied`';
COMMENT ON COLUMN zygos_views.isp_run_balance.stale IS 'Its inputs have changed since';

CREATE VIEW zygos_views.isp_flow AS
SELECT t.day, t.period, t.start, t.from_zone, t.to_zone, t.flow_mw, t.limit_mw, t.isp_run, t.basis, s.stale
FROM zygos.isp_flow t JOIN zygos_views.step s USING (run_id);
COMMENT ON VIEW zygos_views.isp_flow IS 'Flows between zones.';
COMMENT ON COLUMN zygos_views.isp_flow.day IS 'Dispatch day';
COMMENT ON COLUMN zygos_views.isp_flow.period IS 'Quarter-hour of the dispatch day, from 1';
COMMENT ON COLUMN zygos_views.isp_flow.start IS 'Start of the period';
COMMENT ON COLUMN zygos_views.isp_flow.from_zone IS 'Zone left';
COMMENT ON COLUMN zygos_views.isp_flow.to_zone IS 'Zone entered';
COMMENT ON COLUMN zygos_views.isp_flow.flow_mw IS 'Net flow in this direction';
COMMENT ON COLUMN zygos_views.isp_flow.limit_mw IS 'Its limit';
COMMENT ON COLUMN zygos_views.isp_flow.isp_run IS '`isp1`, `isp2`, `isp3`, or `on_demand_` and its first period';
COMMENT ON COLUMN zygos_views.isp_flow.basis IS '`modelled` if any input behind the result was modelled, otherwise `supplied`';
COMMENT ON COLUMN zygos_views.isp_flow.stale IS 'Its inputs have changed since';

CREATE VIEW zygos_views.isp_run_flow AS
SELECT t.day, t.period, t.start, t.from_zone, t.to_zone, t.isp_run, t.flow_mw, t.limit_mw, t.basis, s.stale
FROM zygos.isp_run_flow t JOIN zygos_views.step s USING (run_id);
COMMENT ON VIEW zygos_views.isp_run_flow IS 'As `isp_flow`, for every run.';
COMMENT ON COLUMN zygos_views.isp_run_flow.day IS 'Dispatch day';
COMMENT ON COLUMN zygos_views.isp_run_flow.period IS 'Quarter-hour of the dispatch day, from 1';
COMMENT ON COLUMN zygos_views.isp_run_flow.start IS 'Start of the period';
COMMENT ON COLUMN zygos_views.isp_run_flow.from_zone IS 'Zone left';
COMMENT ON COLUMN zygos_views.isp_run_flow.to_zone IS 'Zone entered';
COMMENT ON COLUMN zygos_views.isp_run_flow.isp_run IS '`isp1`, `isp2`, `isp3`, or `on_demand_` and its first period';
COMMENT ON COLUMN zygos_views.isp_run_flow.flow_mw IS 'Net flow in this direction';
COMMENT ON COLUMN zygos_views.isp_run_flow.limit_mw IS 'Its limit';
COMMENT ON COLUMN zygos_views.isp_run_flow.basis IS '`modelled` if any input behind the result was modelled, otherwise `supplied`';
COMMENT ON COLUMN zygos_views.isp_run_flow.stale IS 'Its inputs have changed since';

CREATE VIEW zygos_views.isp_relaxation AS
SELECT t.day, t.period, t.start, t.area, t.kind, t.mw, t.relaxed_mw, t.isp_run, t.basis, s.stale
FROM zygos.isp_relaxation t JOIN zygos_views.step s USING (run_id);
COMMENT ON VIEW zygos_views.isp_relaxation IS 'Each constraint that gave way.';
COMMENT ON COLUMN zygos_views.isp_relaxation.day IS 'Dispatch day';
COMMENT ON COLUMN zygos_views.isp_relaxation.period IS 'Quarter-hour of the dispatch day, from 1';
COMMENT ON COLUMN zygos_views.isp_relaxation.start IS 'Start of the period';
COMMENT ON COLUMN zygos_views.isp_relaxation.area IS 'A zone, or `system`';
COMMENT ON COLUMN zygos_views.isp_relaxation.kind IS '`surplus`, `shortfall`, or the requirement that was cut';
COMMENT ON COLUMN zygos_views.isp_relaxation.mw IS 'By how much';
COMMENT ON COLUMN zygos_views.isp_relaxation.relaxed_mw IS 'The part beyond a surplus or an allowed cut';
COMMENT ON COLUMN zygos_views.isp_relaxation.isp_run IS '`isp1`, `isp2`, `isp3`, or `on_demand_` and its first period';
COMMENT ON COLUMN zygos_views.isp_relaxation.basis IS '`modelled` if any input behind the result was modelled, otherwise `supplied`';
COMMENT ON COLUMN zygos_views.isp_relaxation.stale IS 'Its inputs have changed since';

CREATE VIEW zygos_views.isp_run_relaxation AS
SELECT t.day, t.period, t.start, t.area, t.kind, t.isp_run, t.mw, t.relaxed_mw, t.basis, s.stale
FROM zygos.isp_run_relaxation t JOIN zygos_views.step s USING (run_id);
COMMENT ON VIEW zygos_views.isp_run_relaxation IS 'As `isp_relaxation`, for every run.';
COMMENT ON COLUMN zygos_views.isp_run_relaxation.day IS 'Dispatch day';
COMMENT ON COLUMN zygos_views.isp_run_relaxation.period IS 'Quarter-hour of the dispatch day, from 1';
COMMENT ON COLUMN zygos_views.isp_run_relaxation.start IS 'Start of the period';
COMMENT ON COLUMN zygos_views.isp_run_relaxation.area IS 'A zone, or `system`';
COMMENT ON COLUMN zygos_views.isp_run_relaxation.kind IS '`surplus`, `shortfall`, or the requirement that was cut';
COMMENT ON COLUMN zygos_views.isp_run_relaxation.isp_run IS '`isp1`, `isp2`, `isp3`, or `on_demand_` and its first period';
COMMENT ON COLUMN zygos_views.isp_run_relaxation.mw IS 'By how much';
COMMENT ON COLUMN zygos_views.isp_run_relaxation.relaxed_mw IS 'The part beyond a surplus or an allowed cut';
COMMENT ON COLUMN zygos_views.isp_run_relaxation.basis IS '`modelled` if any input behind the result was modelled, otherwise `supplied`';
COMMENT ON COLUMN zygos_views.isp_run_relaxation.stale IS 'Its inputs have changed since';

CREATE VIEW zygos_views.isp_closing_state AS
SELECT t.day, t.entity, t.output_mw, t.hours_in_state, t.stored_mwh, t.phase, t.thermal_state, t.basis, s.stale
FROM zygos.isp_closing_state t JOIN zygos_views.step s USING (run_id);
COMMENT ON VIEW zygos_views.isp_closing_state IS 'Where the binding schedule leaves each unit at midnight: the next day''s `initial_conditions`.';
COMMENT ON COLUMN zygos_views.isp_closing_state.day IS 'Dispatch day';
COMMENT ON COLUMN zygos_views.isp_closing_state.entity IS 'Entity';
COMMENT ON COLUMN zygos_views.isp_closing_state.output_mw IS 'Output';
COMMENT ON COLUMN zygos_views.isp_closing_state.hours_in_state IS 'Hours on, or off';
COMMENT ON COLUMN zygos_views.isp_closing_state.stored_mwh IS 'A battery''s charge';
COMMENT ON COLUMN zygos_views.isp_closing_state.phase IS 'What it is doing';
COMMENT ON COLUMN zygos_views.isp_closing_state.thermal_state IS 'The start-up under way';
COMMENT ON COLUMN zygos_views.isp_closing_state.basis IS '`modelled` if any input behind the result was modelled, otherwise `supplied`';
COMMENT ON COLUMN zygos_views.isp_closing_state.stale IS 'Its inputs have changed since';

CREATE VIEW zygos_views.infeasibility AS
SELECT t.day, t.period, t.start, t.entity, t."check", t.effect, t.violation, t.basis, s.stale
FROM zygos.infeasibility t JOIN zygos_views.step s USING (run_id);
COMMENT ON VIEW zygos_views.infeasibility IS 'Each period in which a market schedule is flagged as infeasible.';
COMMENT ON COLUMN zygos_views.infeasibility.day IS 'Dispatch day';
COMMENT ON COLUMN zygos_views.infeasibility.period IS 'Quarter-hour of the dispatch day, from 1';
COMMENT ON COLUMN zygos_views.infeasibility.start IS 'Start of the period';
COMMENT ON COLUMN zygos_views.infeasibility.entity IS 'Entity';
COMMENT ON COLUMN zygos_views.infeasibility."check" IS 'The check that the period reports';
COMMENT ON COLUMN zygos_views.infeasibility.effect IS 'How its instruction is settled: `imbalance` or `other_purpose`';
COMMENT ON COLUMN zygos_views.infeasibility.violation IS 'Its row in `violation`';
COMMENT ON COLUMN zygos_views.infeasibility.basis IS '`modelled` if any input behind the result was modelled, otherwise `supplied`';
COMMENT ON COLUMN zygos_views.infeasibility.stale IS 'Its inputs have changed since';

CREATE VIEW zygos_views.violation AS
SELECT t.day, t.entity, t.violation, t.provider, t."check", t.first_period, t.last_period, t.message, t.rule, t.basis,
    s.stale
FROM zygos.violation t JOIN zygos_views.step s USING (run_id);
COMMENT ON VIEW zygos_views.violation IS 'Why the periods in `infeasibility` are flagged. Windows can overlap.';
COMMENT ON COLUMN zygos_views.violation.day IS 'Dispatch day';
COMMENT ON COLUMN zygos_views.violation.entity IS 'Entity';
COMMENT ON COLUMN zygos_views.violation.violation IS 'Its number, in the order of the checks';
COMMENT ON COLUMN zygos_views.violation.provider IS 'Who is notified';
COMMENT ON COLUMN zygos_views.violation."check" IS 'The check that failed';
COMMENT ON COLUMN zygos_views.violation.first_period IS 'First period of its window';
COMMENT ON COLUMN zygos_views.violation.last_period IS 'Last period of its window';
COMMENT ON COLUMN zygos_views.violation.message IS 'The reason, as a sentence';
COMMENT ON COLUMN zygos_views.violation.rule IS 'The decision and its sections';
COMMENT ON COLUMN zygos_views.violation.basis IS '`modelled` if any input behind the result was modelled, otherwise `supplied`';
COMMENT ON COLUMN zygos_views.violation.stale IS 'Its inputs have changed since';

CREATE VIEW zygos_views.rtbm_dispatch AS
SELECT t.day, t.period, t.start, t.entity, t.configuration, t.phase, t.started_from, t.start_mw, t.market_schedule_mw,
    t.dispatch_mw, t.direct_mw, t.uninstructed_mw, t.up_mw, t.down_mw, t.as_bid_eur, t.other_purpose, t.basis, s.stale
FROM zygos.rtbm_dispatch t JOIN zygos_views.step s USING (run_id);
COMMENT ON VIEW zygos_views.rtbm_dispatch IS 'The instructions: base point + direct activations = market schedule + uninstructed + up − down.';
COMMENT ON COLUMN zygos_views.rtbm_dispatch.day IS 'Dispatch day';
COMMENT ON COLUMN zygos_views.rtbm_dispatch.period IS 'Quarter-hour of the dispatch day, from 1';
COMMENT ON COLUMN zygos_views.rtbm_dispatch.start IS 'Start of the period';
COMMENT ON COLUMN zygos_views.rtbm_dispatch.entity IS 'Entity';
COMMENT ON COLUMN zygos_views.rtbm_dispatch.configuration IS 'The unit whose offer and limits apply';
COMMENT ON COLUMN zygos_views.rtbm_dispatch.phase IS '`off`, `sync`, `soak`, `on`, `transition`, `desync`, `trial` or `commissioning`; or `stopping`, `manual` or `outage`';
COMMENT ON COLUMN zygos_views.rtbm_dispatch.started_from IS '`scada`, `instruction` or `initial_condition`; `bad_quality` or `no_reading` where SCADA failed';
COMMENT ON COLUMN zygos_views.rtbm_dispatch.start_mw IS 'The output that the run started from';
COMMENT ON COLUMN zygos_views.rtbm_dispatch.market_schedule_mw IS 'Market schedule';
COMMENT ON COLUMN zygos_views.rtbm_dispatch.dispatch_mw IS 'Base point';
COMMENT ON COLUMN zygos_views.rtbm_dispatch.direct_mw IS 'Direct activations, as a mean over the period';
COMMENT ON COLUMN zygos_views.rtbm_dispatch.uninstructed_mw IS 'What an outage or a test programme changes of the schedule; it is imbalance';
COMMENT ON COLUMN zygos_views.rtbm_dispatch.up_mw IS 'Upward activation';
COMMENT ON COLUMN zygos_views.rtbm_dispatch.down_mw IS 'Downward activation';
COMMENT ON COLUMN zygos_views.rtbm_dispatch.as_bid_eur IS 'The activation at the entity''s own offer prices';
COMMENT ON COLUMN zygos_views.rtbm_dispatch.other_purpose IS 'Why the activation is not for balancing, if it is not';
COMMENT ON COLUMN zygos_views.rtbm_dispatch.basis IS '`modelled` if any input behind the result was modelled, otherwise `supplied`';
COMMENT ON COLUMN zygos_views.rtbm_dispatch.stale IS 'Its inputs have changed since';

CREATE VIEW zygos_views.rtbm_step AS
SELECT t.day, t.period, t.start, t.entity, t.direction, t.step, t.cleared_mw, t.price, t.basis, s.stale
FROM zygos.rtbm_step t JOIN zygos_views.step s USING (run_id);
COMMENT ON VIEW zygos_views.rtbm_step IS 'The offer steps between the market schedule and the base point.';
COMMENT ON COLUMN zygos_views.rtbm_step.day IS 'Dispatch day';
COMMENT ON COLUMN zygos_views.rtbm_step.period IS 'Quarter-hour of the dispatch day, from 1';
COMMENT ON COLUMN zygos_views.rtbm_step.start IS 'Start of the period';
COMMENT ON COLUMN zygos_views.rtbm_step.entity IS 'Entity';
COMMENT ON COLUMN zygos_views.rtbm_step.direction IS '`up` or `down`';
COMMENT ON COLUMN zygos_views.rtbm_step.step IS 'Its number in the offer, in order of MW';
COMMENT ON COLUMN zygos_views.rtbm_step.cleared_mw IS 'How much of it is cleared';
COMMENT ON COLUMN zygos_views.rtbm_step.price IS '€/MWh';
COMMENT ON COLUMN zygos_views.rtbm_step.basis IS '`modelled` if any input behind the result was modelled, otherwise `supplied`';
COMMENT ON COLUMN zygos_views.rtbm_step.stale IS 'Its inputs have changed since';

CREATE VIEW zygos_views.rtbm_price AS
SELECT t.day, t.period, t.start, t.zone, t.up_price, t.up_set_by, t.up_step, t.down_price, t.down_set_by, t.down_step,
    t.voaa_up, t.voaa_down, t.basis, s.stale
FROM zygos.rtbm_price t JOIN zygos_views.step s USING (run_id);
COMMENT ON VIEW zygos_views.rtbm_price IS 'Marginal mFRR prices in €/MWh. A price is blank where nothing was activated in its direction.';
COMMENT ON COLUMN zygos_views.rtbm_price.day IS 'Dispatch day';
COMMENT ON COLUMN zygos_views.rtbm_price.period IS 'Quarter-hour of the dispatch day, from 1';
COMMENT ON COLUMN zygos_views.rtbm_price.start IS 'Start of the period';
COMMENT ON COLUMN zygos_views.rtbm_price.zone IS 'Bidding zone';
COMMENT ON COLUMN zygos_views.rtbm_price.up_price IS 'The dearest upward step activated';
COMMENT ON COLUMN zygos_views.rtbm_price.up_set_by IS 'Whose step it is';
COMMENT ON COLUMN zygos_views.rtbm_price.up_step IS 'Its number';
COMMENT ON COLUMN zygos_views.rtbm_price.down_price IS 'The cheapest downward step activated';
COMMENT ON COLUMN zygos_views.rtbm_price.down_set_by IS 'Whose step it is';
COMMENT ON COLUMN zygos_views.rtbm_price.down_step IS 'Its number';
COMMENT ON COLUMN zygos_views.rtbm_price.voaa_up IS 'Lowest usable upward offer';
COMMENT ON COLUMN zygos_views.rtbm_price.voaa_down IS 'Highest usable downward offer';
COMMENT ON COLUMN zygos_views.rtbm_price.basis IS '`modelled` if any input behind the result was modelled, otherwise `supplied`';
COMMENT ON COLUMN zygos_views.rtbm_price.stale IS 'Its inputs have changed since';

CREATE VIEW zygos_views.rtbm_flow AS
SELECT t.day, t.period, t.start, t.from_zone, t.to_zone, t.flow_mw, t.limit_mw, t.basis, s.stale
FROM zygos.rtbm_flow t JOIN zygos_views.step s USING (run_id);
COMMENT ON VIEW zygos_views.rtbm_flow IS 'Real-time flows between zones.';
COMMENT ON COLUMN zygos_views.rtbm_flow.day IS 'Dispatch day';
COMMENT ON COLUMN zygos_views.rtbm_flow.period IS 'Quarter-hour of the dispatch day, from 1';
COMMENT ON COLUMN zygos_views.rtbm_flow.start IS 'Start of the period';
COMMENT ON COLUMN zygos_views.rtbm_flow.from_zone IS 'Zone left';
COMMENT ON COLUMN zygos_views.rtbm_flow.to_zone IS 'Zone entered';
COMMENT ON COLUMN zygos_views.rtbm_flow.flow_mw IS 'Net flow in this direction';
COMMENT ON COLUMN zygos_views.rtbm_flow.limit_mw IS 'Its limit';
COMMENT ON COLUMN zygos_views.rtbm_flow.basis IS '`modelled` if any input behind the result was modelled, otherwise `supplied`';
COMMENT ON COLUMN zygos_views.rtbm_flow.stale IS 'Its inputs have changed since';

CREATE VIEW zygos_views.rtbm_slack AS
SELECT t.day, t.period, t.start, t.subject, t.kind, t.mw, t.basis, s.stale
FROM zygos.rtbm_slack t JOIN zygos_views.step s USING (run_id);
COMMENT ON VIEW zygos_views.rtbm_slack IS 'Each real-time constraint that gave way.';
COMMENT ON COLUMN zygos_views.rtbm_slack.day IS 'Dispatch day';
COMMENT ON COLUMN zygos_views.rtbm_slack.period IS 'Quarter-hour of the dispatch day, from 1';
COMMENT ON COLUMN zygos_views.rtbm_slack.start IS 'Start of the period';
COMMENT ON COLUMN zygos_views.rtbm_slack.subject IS 'The zone, the entity or the generic constraint';
COMMENT ON COLUMN zygos_views.rtbm_slack.kind IS 'Which constraint';
COMMENT ON COLUMN zygos_views.rtbm_slack.mw IS 'By how much; for an energy, in MW over one period';
COMMENT ON COLUMN zygos_views.rtbm_slack.basis IS '`modelled` if any input behind the result was modelled, otherwise `supplied`';
COMMENT ON COLUMN zygos_views.rtbm_slack.stale IS 'Its inputs have changed since';

CREATE VIEW zygos_views.rtbm_agc AS
SELECT t.day, t.period, t.start, t.entity, t.up_mw, t.down_mw, t.ramp_up_mw_per_min, t.ramp_down_mw_per_min,
    t.up_price, t.down_price, t.basis, s.stale
FROM zygos.rtbm_agc t JOIN zygos_views.step s USING (run_id);
COMMENT ON VIEW zygos_views.rtbm_agc IS 'The entities under AGC, and on what terms.';
COMMENT ON COLUMN zygos_views.rtbm_agc.day IS 'Dispatch day';
COMMENT ON COLUMN zygos_views.rtbm_agc.period IS 'Quarter-hour of the dispatch day, from 1';
COMMENT ON COLUMN zygos_views.rtbm_agc.start IS 'Start of the period';
COMMENT ON COLUMN zygos_views.rtbm_agc.entity IS 'Entity';
COMMENT ON COLUMN zygos_views.rtbm_agc.up_mw IS 'Its upward award, as far as its limits leave room for it';
COMMENT ON COLUMN zygos_views.rtbm_agc.down_mw IS 'The same, downward';
COMMENT ON COLUMN zygos_views.rtbm_agc.ramp_up_mw_per_min IS 'Its ramp rate under AGC';
COMMENT ON COLUMN zygos_views.rtbm_agc.ramp_down_mw_per_min IS 'The same, downward';
COMMENT ON COLUMN zygos_views.rtbm_agc.up_price IS 'Its aFRR offer just above the base point';
COMMENT ON COLUMN zygos_views.rtbm_agc.down_price IS 'The same, just below';
COMMENT ON COLUMN zygos_views.rtbm_agc.basis IS '`modelled` if any input behind the result was modelled, otherwise `supplied`';
COMMENT ON COLUMN zygos_views.rtbm_agc.stale IS 'Its inputs have changed since';

CREATE VIEW zygos_views.rtbm_offer_replacement AS
SELECT t.day, t.entity, t.market, t.direction, t.first_period, t.last_period, t.reason, t.replaced_by, t.basis,
    s.stale
FROM zygos.rtbm_offer_replacement t JOIN zygos_views.step s USING (run_id);
COMMENT ON VIEW zygos_views.rtbm_offer_replacement IS 'Each missing, late or rejected mFRR or aFRR offer, and what took its place.';
COMMENT ON COLUMN zygos_views.rtbm_offer_replacement.day IS 'Dispatch day';
COMMENT ON COLUMN zygos_views.rtbm_offer_replacement.entity IS 'Entity';
COMMENT ON COLUMN zygos_views.rtbm_offer_replacement.market IS '`mfrr` or `afrr`';
COMMENT ON COLUMN zygos_views.rtbm_offer_replacement.direction IS '`up` or `down`';
COMMENT ON COLUMN zygos_views.rtbm_offer_replacement.first_period IS 'The first period that this holds for';
COMMENT ON COLUMN zygos_views.rtbm_offer_replacement.last_period IS 'The last';
COMMENT ON COLUMN zygos_views.rtbm_offer_replacement.reason IS 'What was wrong, with the file and row';
COMMENT ON COLUMN zygos_views.rtbm_offer_replacement.replaced_by IS 'The offer that counts';
COMMENT ON COLUMN zygos_views.rtbm_offer_replacement.basis IS '`modelled` if any input behind the result was modelled, otherwise `supplied`';
COMMENT ON COLUMN zygos_views.rtbm_offer_replacement.stale IS 'Its inputs have changed since';

CREATE VIEW zygos_views.afrr_cycle AS
SELECT t.day, t.time, t.mode, t.measured, t.tie_deviation_mw, t.frequency_hz, t.ace_mw, t.need_mw, t.afrr_mw, t.basis,
    s.stale
FROM zygos.afrr_cycle t JOIN zygos_views.step s USING (run_id);
COMMENT ON VIEW zygos_views.afrr_cycle IS 'The control area, every 4 seconds. `basis` is `modelled` wherever its signals are simulated.';
COMMENT ON COLUMN zygos_views.afrr_cycle.day IS 'Dispatch day';
COMMENT ON COLUMN zygos_views.afrr_cycle.time IS 'Start of the cycle';
COMMENT ON COLUMN zygos_views.afrr_cycle.mode IS 'The controller''s mode';
COMMENT ON COLUMN zygos_views.afrr_cycle.measured IS 'The next two come from `area_signals`';
COMMENT ON COLUMN zygos_views.afrr_cycle.tie_deviation_mw IS 'Export beyond the schedule';
COMMENT ON COLUMN zygos_views.afrr_cycle.frequency_hz IS 'Frequency';
COMMENT ON COLUMN zygos_views.afrr_cycle.ace_mw IS 'Area control error; positive if long';
COMMENT ON COLUMN zygos_views.afrr_cycle.need_mw IS 'The controller''s output';
COMMENT ON COLUMN zygos_views.afrr_cycle.afrr_mw IS 'What the entities deliver beyond their base points';
COMMENT ON COLUMN zygos_views.afrr_cycle.basis IS '`modelled` if any input behind the result was modelled, otherwise `supplied`';
COMMENT ON COLUMN zygos_views.afrr_cycle.stale IS 'Its inputs have changed since';

CREATE VIEW zygos_views.afrr_dispatch AS
SELECT t.day, t.period, t.start, t.entity, t.tracking_mw, t.regulation_mw, t.up_mw, t.down_mw, t.lost_mw, t.basis,
    s.stale
FROM zygos.afrr_dispatch t JOIN zygos_views.step s USING (run_id);
COMMENT ON VIEW zygos_views.afrr_dispatch IS 'Each entity''s simulated means, where any is not zero.';
COMMENT ON COLUMN zygos_views.afrr_dispatch.day IS 'Dispatch day';
COMMENT ON COLUMN zygos_views.afrr_dispatch.period IS 'Quarter-hour of the dispatch day, from 1';
COMMENT ON COLUMN zygos_views.afrr_dispatch.start IS 'Start of the period';
COMMENT ON COLUMN zygos_views.afrr_dispatch.entity IS 'Entity';
COMMENT ON COLUMN zygos_views.afrr_dispatch.tracking_mw IS 'The part of its set-point that is shared by price';
COMMENT ON COLUMN zygos_views.afrr_dispatch.regulation_mw IS 'The part that is shared by ramp rate';
COMMENT ON COLUMN zygos_views.afrr_dispatch.up_mw IS 'Upward aFRR delivered';
COMMENT ON COLUMN zygos_views.afrr_dispatch.down_mw IS 'Downward aFRR delivered';
COMMENT ON COLUMN zygos_views.afrr_dispatch.lost_mw IS 'What an outage took of its base point';
COMMENT ON COLUMN zygos_views.afrr_dispatch.basis IS '`modelled` if any input behind the result was modelled, otherwise `supplied`';
COMMENT ON COLUMN zygos_views.afrr_dispatch.stale IS 'Its inputs have changed since';

CREATE VIEW zygos_views.afrr_set_point AS
SELECT t.day, t.time, t.entity, t.base_mw, t.tracking_mw, t.regulation_mw, t.set_point_mw, t.basis, s.stale
FROM zygos.afrr_set_point t JOIN zygos_views.step s USING (run_id);
COMMENT ON VIEW zygos_views.afrr_set_point IS 'Every set-point, if `afrr.store_set_points` is on. It is the sum of its three parts.';
COMMENT ON COLUMN zygos_views.afrr_set_point.day IS 'Dispatch day';
COMMENT ON COLUMN zygos_views.afrr_set_point.time IS 'Start of the cycle';
COMMENT ON COLUMN zygos_views.afrr_set_point.entity IS 'Entity';
COMMENT ON COLUMN zygos_views.afrr_set_point.base_mw IS 'Base point';
COMMENT ON COLUMN zygos_views.afrr_set_point.tracking_mw IS 'Tracking';
COMMENT ON COLUMN zygos_views.afrr_set_point.regulation_mw IS 'Regulation';
COMMENT ON COLUMN zygos_views.afrr_set_point.set_point_mw IS 'Set-point';
COMMENT ON COLUMN zygos_views.afrr_set_point.basis IS '`modelled` if any input behind the result was modelled, otherwise `supplied`';
COMMENT ON COLUMN zygos_views.afrr_set_point.stale IS 'Its inputs have changed since';

CREATE VIEW zygos_views.dlmp AS
SELECT t.day, t.period, t.start, t.bus, t.energy_price, t.reserve_price, t.reserve_down_price, t.system_price,
    t.tn_congestion, t.dn_congestion, t.hull_energy_price, t.hull_reserve_price, t.hull_reserve_down_price,
    t.demand_mw, t.generation_mw, t.unserved_mw, t.reserve_mw, t.reserve_bought_mw, t.reserve_down_mw,
    t.reserve_down_bought_mw, t.basis, s.stale
FROM zygos.dlmp t JOIN zygos_views.step s USING (run_id);
COMMENT ON VIEW zygos_views.dlmp IS 'Nodal prices: of energy in €/MWh, and of reserve in € per MW and hour.';
COMMENT ON COLUMN zygos_views.dlmp.day IS 'Dispatch day';
COMMENT ON COLUMN zygos_views.dlmp.period IS 'Quarter-hour of the dispatch day, from 1';
COMMENT ON COLUMN zygos_views.dlmp.start IS 'Start of the period';
COMMENT ON COLUMN zygos_views.dlmp.bus IS 'Bus';
COMMENT ON COLUMN zygos_views.dlmp.energy_price IS 'With the commitment fixed';
COMMENT ON COLUMN zygos_views.dlmp.reserve_price IS 'The same; blank under `energy_only`';
COMMENT ON COLUMN zygos_views.dlmp.reserve_down_price IS 'Blank unless `dlmp.downward` is on';
COMMENT ON COLUMN zygos_views.dlmp.system_price IS 'The part of the energy price that all buses share: that of the reference bus';
COMMENT ON COLUMN zygos_views.dlmp.tn_congestion IS 'The part that transmission lines cause';
COMMENT ON COLUMN zygos_views.dlmp.dn_congestion IS 'The part that distribution lines cause';
COMMENT ON COLUMN zygos_views.dlmp.hull_energy_price IS 'From the LP relaxation, which approximates convex-hull pricing';
COMMENT ON COLUMN zygos_views.dlmp.hull_reserve_price IS 'The same';
COMMENT ON COLUMN zygos_views.dlmp.hull_reserve_down_price IS 'The same';
COMMENT ON COLUMN zygos_views.dlmp.demand_mw IS 'Load less net imports and fixed injections';
COMMENT ON COLUMN zygos_views.dlmp.generation_mw IS 'Entities'' net injection and renewables';
COMMENT ON COLUMN zygos_views.dlmp.unserved_mw IS 'Load shed, less forced surplus';
COMMENT ON COLUMN zygos_views.dlmp.reserve_mw IS 'Upward reserve sold';
COMMENT ON COLUMN zygos_views.dlmp.reserve_bought_mw IS 'What its demand curve buys';
COMMENT ON COLUMN zygos_views.dlmp.reserve_down_mw IS 'Downward reserve sold';
COMMENT ON COLUMN zygos_views.dlmp.reserve_down_bought_mw IS 'What its demand curve buys';
COMMENT ON COLUMN zygos_views.dlmp.basis IS '`modelled` if any input behind the result was modelled, otherwise `supplied`';
COMMENT ON COLUMN zygos_views.dlmp.stale IS 'Its inputs have changed since';

CREATE VIEW zygos_views.dlmp_flow AS
SELECT t.day, t.period, t.start, t.line, t.flow_mw, t.limit_mw, t.use, t.shadow_price, t.basis, s.stale
FROM zygos.dlmp_flow t JOIN zygos_views.step s USING (run_id);
COMMENT ON VIEW zygos_views.dlmp_flow IS 'The lines behind the nodal prices.';
COMMENT ON COLUMN zygos_views.dlmp_flow.day IS 'Dispatch day';
COMMENT ON COLUMN zygos_views.dlmp_flow.period IS 'Quarter-hour of the dispatch day, from 1';
COMMENT ON COLUMN zygos_views.dlmp_flow.start IS 'Start of the period';
COMMENT ON COLUMN zygos_views.dlmp_flow.line IS 'Line';
COMMENT ON COLUMN zygos_views.dlmp_flow.flow_mw IS 'Energy, from `from_bus` to `to_bus`';
COMMENT ON COLUMN zygos_views.dlmp_flow.limit_mw IS 'Rating';
COMMENT ON COLUMN zygos_views.dlmp_flow.use IS 'The share of it in use, with the reserve that must be deliverable';
COMMENT ON COLUMN zygos_views.dlmp_flow.shadow_price IS 'What one more MW of rating would save, in € an hour';
COMMENT ON COLUMN zygos_views.dlmp_flow.basis IS '`modelled` if any input behind the result was modelled, otherwise `supplied`';
COMMENT ON COLUMN zygos_views.dlmp_flow.stale IS 'Its inputs have changed since';

CREATE VIEW zygos_views.dlmp_dispatch AS
SELECT t.day, t.period, t.start, t.entity, t.output_mw, t.reserve_mw, t.reserve_down_mw, t.basis, s.stale
FROM zygos.dlmp_dispatch t JOIN zygos_views.step s USING (run_id);
COMMENT ON VIEW zygos_views.dlmp_dispatch IS 'The entities behind the nodal prices.';
COMMENT ON COLUMN zygos_views.dlmp_dispatch.day IS 'Dispatch day';
COMMENT ON COLUMN zygos_views.dlmp_dispatch.period IS 'Quarter-hour of the dispatch day, from 1';
COMMENT ON COLUMN zygos_views.dlmp_dispatch.start IS 'Start of the period';
COMMENT ON COLUMN zygos_views.dlmp_dispatch.entity IS 'Entity';
COMMENT ON COLUMN zygos_views.dlmp_dispatch.output_mw IS 'Net injection';
COMMENT ON COLUMN zygos_views.dlmp_dispatch.reserve_mw IS 'Upward reserve';
COMMENT ON COLUMN zygos_views.dlmp_dispatch.reserve_down_mw IS 'Downward reserve';
COMMENT ON COLUMN zygos_views.dlmp_dispatch.basis IS '`modelled` if any input behind the result was modelled, otherwise `supplied`';
COMMENT ON COLUMN zygos_views.dlmp_dispatch.stale IS 'Its inputs have changed since';

CREATE VIEW zygos_views.dlmp_payment AS
SELECT t.day, t.entity, t.rule, t.revenue_eur, t.cost_eur, t.make_whole_eur, t.lost_opportunity_eur, t.basis, s.stale
FROM zygos.dlmp_payment t JOIN zygos_views.step s USING (run_id);
COMMENT ON VIEW zygos_views.dlmp_payment IS 'Each entity''s day under both pricing rules.';
COMMENT ON COLUMN zygos_views.dlmp_payment.day IS 'Dispatch day';
COMMENT ON COLUMN zygos_views.dlmp_payment.entity IS 'Entity';
COMMENT ON COLUMN zygos_views.dlmp_payment.rule IS '`ip` or `convex_hull`';
COMMENT ON COLUMN zygos_views.dlmp_payment.revenue_eur IS 'For energy and reserve';
COMMENT ON COLUMN zygos_views.dlmp_payment.cost_eur IS 'No-load, start-up and marginal cost';
COMMENT ON COLUMN zygos_views.dlmp_payment.make_whole_eur IS 'What the revenue falls short by';
COMMENT ON COLUMN zygos_views.dlmp_payment.lost_opportunity_eur IS 'How much more it could have earned at these prices, on a schedule of its own';
COMMENT ON COLUMN zygos_views.dlmp_payment.basis IS '`modelled` if any input behind the result was modelled, otherwise `supplied`';
COMMENT ON COLUMN zygos_views.dlmp_payment.stale IS 'Its inputs have changed since';

CREATE VIEW zygos_views.reference_load AS
SELECT t.day, t.period, t.start, t.entity, t.method, t.baseline_mw, t.status, t.meter_mw, t.adjustment_mw,
    t.adjustment_factor, t.reason, t.days_used, t.days_rejected, t.basis, s.stale
FROM zygos.reference_load t JOIN zygos_views.step s USING (run_id);
COMMENT ON VIEW zygos_views.reference_load IS 'What a portfolio or a renewable unit would have consumed or produced, for each period of an event.';
COMMENT ON COLUMN zygos_views.reference_load.day IS 'Dispatch day';
COMMENT ON COLUMN zygos_views.reference_load.period IS 'Quarter-hour of the dispatch day, from 1';
COMMENT ON COLUMN zygos_views.reference_load.start IS 'Start of the period';
COMMENT ON COLUMN zygos_views.reference_load.entity IS 'Entity';
COMMENT ON COLUMN zygos_views.reference_load.method IS 'Method used';
COMMENT ON COLUMN zygos_views.reference_load.baseline_mw IS 'Reference load; blank unless `status` is `computed`';
COMMENT ON COLUMN zygos_views.reference_load.status IS '`computed`, `pending` or `failed`';
COMMENT ON COLUMN zygos_views.reference_load.meter_mw IS 'Its meter';
COMMENT ON COLUMN zygos_views.reference_load.adjustment_mw IS 'The adjustment of `high_x_of_y`';
COMMENT ON COLUMN zygos_views.reference_load.adjustment_factor IS 'The correction of `curve_meter_before`';
COMMENT ON COLUMN zygos_views.reference_load.reason IS 'Why this method, the figures that it took, and why there is no result';
COMMENT ON COLUMN zygos_views.reference_load.days_used IS 'The history days averaged';
COMMENT ON COLUMN zygos_views.reference_load.days_rejected IS 'The days of the same type that were not, and why';
COMMENT ON COLUMN zygos_views.reference_load.basis IS '`modelled` if any input behind the result was modelled, otherwise `supplied`';
COMMENT ON COLUMN zygos_views.reference_load.stale IS 'Its inputs have changed since';

CREATE VIEW zygos_views.qf_daily AS
SELECT t.entity, t.day, t.samples, t.qf, t.instructed, t.missing, t.late, t.bad_quality, t.duplicates,
    t.lowest_baseline_mw, t.basis, s.stale
FROM zygos.qf_daily t JOIN zygos_views.step s USING (run_id);
COMMENT ON VIEW zygos_views.qf_daily IS 'The daily quality factor of each declared aFRR baseline. Each cycle is in one of the counts.';
COMMENT ON COLUMN zygos_views.qf_daily.entity IS 'Entity';
COMMENT ON COLUMN zygos_views.qf_daily.day IS 'Dispatch day';
COMMENT ON COLUMN zygos_views.qf_daily.samples IS '4-second cycles used';
COMMENT ON COLUMN zygos_views.qf_daily.qf IS 'Quality factor; blank with no usable cycle';
COMMENT ON COLUMN zygos_views.qf_daily.instructed IS 'Cycles left out for an instruction';
COMMENT ON COLUMN zygos_views.qf_daily.missing IS 'Cycles that lack a value';
COMMENT ON COLUMN zygos_views.qf_daily.late IS 'Cycles whose baseline came late';
COMMENT ON COLUMN zygos_views.qf_daily.bad_quality IS 'Cycles with a bad reading';
COMMENT ON COLUMN zygos_views.qf_daily.duplicates IS 'Further rows for a cycle, which are not used';
COMMENT ON COLUMN zygos_views.qf_daily.lowest_baseline_mw IS 'The smallest |baseline| used';
COMMENT ON COLUMN zygos_views.qf_daily.basis IS '`modelled` if any input behind the result was modelled, otherwise `supplied`';
COMMENT ON COLUMN zygos_views.qf_daily.stale IS 'Its inputs have changed since';

CREATE VIEW zygos_views.qf_test AS
SELECT t.entity, t.day, t.test, t.qf, t.outcome, t.reason, t.basis, s.stale
FROM zygos.qf_test t JOIN zygos_views.step s USING (run_id);
COMMENT ON VIEW zygos_views.qf_test IS 'Each initial test, judged on its day alone. `qf_weekly` says if it came too early.';
COMMENT ON COLUMN zygos_views.qf_test.entity IS 'Entity';
COMMENT ON COLUMN zygos_views.qf_test.day IS 'Dispatch day';
COMMENT ON COLUMN zygos_views.qf_test.test IS '`first` or `retest`';
COMMENT ON COLUMN zygos_views.qf_test.qf IS 'The day''s quality factor';
COMMENT ON COLUMN zygos_views.qf_test.outcome IS '`passed`, `failed` or `void`';
COMMENT ON COLUMN zygos_views.qf_test.reason IS 'Why';
COMMENT ON COLUMN zygos_views.qf_test.basis IS '`modelled` if any input behind the result was modelled, otherwise `supplied`';
COMMENT ON COLUMN zygos_views.qf_test.stale IS 'Its inputs have changed since';

CREATE VIEW zygos_views.qf_weekly AS
SELECT t.entity, t.day, t.days, t.qf, t.outcome, t.standing, t.failed_of_last_six, t.withdrawn_on, t.earliest_retest,
    t.warning, t.basis, s.stale
FROM zygos.qf_weekly t JOIN zygos_views.step s USING (run_id);
COMMENT ON VIEW zygos_views.qf_weekly IS 'Each portfolio''s weekly test, and its standing after it.';
COMMENT ON COLUMN zygos_views.qf_weekly.entity IS 'Entity';
COMMENT ON COLUMN zygos_views.qf_weekly.day IS 'The week''s Monday';
COMMENT ON COLUMN zygos_views.qf_weekly.days IS 'Days with a quality factor';
COMMENT ON COLUMN zygos_views.qf_weekly.qf IS 'Their mean';
COMMENT ON COLUMN zygos_views.qf_weekly.outcome IS '`passed`, `failed`, `no_data`, or `open` while the week has not ended';
COMMENT ON COLUMN zygos_views.qf_weekly.standing IS '`qualified`, `not_qualified` or `withdrawn`';
COMMENT ON COLUMN zygos_views.qf_weekly.failed_of_last_six IS 'Failed weeks that count against it';
COMMENT ON COLUMN zygos_views.qf_weekly.withdrawn_on IS 'From when its right is withdrawn';
COMMENT ON COLUMN zygos_views.qf_weekly.earliest_retest IS 'The first day for a test';
COMMENT ON COLUMN zygos_views.qf_weekly.warning IS 'What needs attention';
COMMENT ON COLUMN zygos_views.qf_weekly.basis IS '`modelled` if any input behind the result was modelled, otherwise `supplied`';
COMMENT ON COLUMN zygos_views.qf_weekly.stale IS 'Its inputs have changed since';

CREATE VIEW zygos_views.settlement AS
SELECT t.day, t.period, t.start, t.entity, t.provider, t.kind, t.flag, t.market_schedule_mwh, t.meter_mwh,
    t.baseline_mwh, t.mfrr_mwh, t.mfrr_price, t.mfrr_eur, t.afrr_mwh, t.afrr_price, t.afrr_eur, t.other_mwh,
    t.other_eur, t.instructed_mwh, t.imbalance_mwh, t.adjustment_mwh, t.final_imbalance_mwh, t.imbalance_price,
    t.imbalance_eur, t.capacity_mw, t.capacity_eur, t.uplift_1_eur, t.uplift_2_eur, t.uplift_3_eur, t.total_eur,
    t.version, t.basis, s.stale
FROM zygos.settlement t JOIN zygos_views.step s USING (run_id);
COMMENT ON VIEW zygos_views.settlement IS 'The latest settlement.';
COMMENT ON COLUMN zygos_views.settlement.day IS 'Dispatch day';
COMMENT ON COLUMN zygos_views.settlement.period IS 'Quarter-hour of the dispatch day, from 1';
COMMENT ON COLUMN zygos_views.settlement.start IS 'Start of the period';
COMMENT ON COLUMN zygos_views.settlement.entity IS 'Entity';
COMMENT ON COLUMN zygos_views.settlement.provider IS 'Who is settled';
COMMENT ON COLUMN zygos_views.settlement.kind IS 'The entity''s kind';
COMMENT ON COLUMN zygos_views.settlement.flag IS 'The failed feasibility check, if any';
COMMENT ON COLUMN zygos_views.settlement.market_schedule_mwh IS 'Market schedule, in the entity''s own direction';
COMMENT ON COLUMN zygos_views.settlement.meter_mwh IS 'Meter, in the entity''s own direction';
COMMENT ON COLUMN zygos_views.settlement.baseline_mwh IS 'A load portfolio''s reference load';
COMMENT ON COLUMN zygos_views.settlement.mfrr_mwh IS 'Activated mFRR energy';
COMMENT ON COLUMN zygos_views.settlement.mfrr_price IS 'The zone''s clearing price in that direction; blank if paid as bid';
COMMENT ON COLUMN zygos_views.settlement.mfrr_eur IS 'Amount for mFRR energy';
COMMENT ON COLUMN zygos_views.settlement.afrr_mwh IS 'aFRR energy';
COMMENT ON COLUMN zygos_views.settlement.afrr_price IS 'Its price';
COMMENT ON COLUMN zygos_views.settlement.afrr_eur IS 'Its amount';
COMMENT ON COLUMN zygos_views.settlement.other_mwh IS 'Energy for other purposes than balancing';
COMMENT ON COLUMN zygos_views.settlement.other_eur IS 'Its amount, as bid';
COMMENT ON COLUMN zygos_views.settlement.instructed_mwh IS 'What the meter should have read';
COMMENT ON COLUMN zygos_views.settlement.imbalance_mwh IS 'Imbalance before adjustment';
COMMENT ON COLUMN zygos_views.settlement.adjustment_mwh IS 'Adjustment for what was instructed';
COMMENT ON COLUMN zygos_views.settlement.final_imbalance_mwh IS 'Their sum';
COMMENT ON COLUMN zygos_views.settlement.imbalance_price IS '€/MWh';
COMMENT ON COLUMN zygos_views.settlement.imbalance_eur IS 'Amount for the final imbalance; blank if the price or the reference load is missing';
COMMENT ON COLUMN zygos_views.settlement.capacity_mw IS 'Balancing capacity supplied, all products together';
COMMENT ON COLUMN zygos_views.settlement.capacity_eur IS 'Its amount, as bid';
COMMENT ON COLUMN zygos_views.settlement.uplift_1_eur IS 'Its share of the losses account';
COMMENT ON COLUMN zygos_views.settlement.uplift_2_eur IS 'Its share of the balancing capacity account';
COMMENT ON COLUMN zygos_views.settlement.uplift_3_eur IS 'Its share of the neutrality account';
COMMENT ON COLUMN zygos_views.settlement.total_eur IS 'The sum of the amounts';
COMMENT ON COLUMN zygos_views.settlement.version IS 'The day''s settlement version, from 1';
COMMENT ON COLUMN zygos_views.settlement.basis IS '`modelled` if any input behind the result was modelled, otherwise `supplied`';
COMMENT ON COLUMN zygos_views.settlement.stale IS 'Its inputs have changed since';

CREATE VIEW zygos_views.settlement_history AS
SELECT t.day, t.period, t.start, t.entity, t.version, t.provider, t.kind, t.flag, t.market_schedule_mwh, t.meter_mwh,
    t.baseline_mwh, t.mfrr_mwh, t.mfrr_price, t.mfrr_eur, t.afrr_mwh, t.afrr_price, t.afrr_eur, t.other_mwh,
    t.other_eur, t.instructed_mwh, t.imbalance_mwh, t.adjustment_mwh, t.final_imbalance_mwh, t.imbalance_price,
    t.imbalance_eur, t.capacity_mw, t.capacity_eur, t.uplift_1_eur, t.uplift_2_eur, t.uplift_3_eur, t.total_eur,
    t.basis, s.stale
FROM zygos.settlement_history t JOIN zygos_views.step s USING (run_id);
COMMENT ON VIEW zygos_views.settlement_history IS 'As `settlement`, for every earlier version.';
COMMENT ON COLUMN zygos_views.settlement_history.day IS 'Dispatch day';
COMMENT ON COLUMN zygos_views.settlement_history.period IS 'Quarter-hour of the dispatch day, from 1';
COMMENT ON COLUMN zygos_views.settlement_history.start IS 'Start of the period';
COMMENT ON COLUMN zygos_views.settlement_history.entity IS 'Entity';
COMMENT ON COLUMN zygos_views.settlement_history.version IS 'The day''s settlement version, from 1';
COMMENT ON COLUMN zygos_views.settlement_history.provider IS 'Who is settled';
COMMENT ON COLUMN zygos_views.settlement_history.kind IS 'The entity''s kind';
COMMENT ON COLUMN zygos_views.settlement_history.flag IS 'The failed feasibility check, if any';
COMMENT ON COLUMN zygos_views.settlement_history.market_schedule_mwh IS 'Market schedule, in the entity''s own direction';
COMMENT ON COLUMN zygos_views.settlement_history.meter_mwh IS 'Meter, in the entity''s own direction';
COMMENT ON COLUMN zygos_views.settlement_history.baseline_mwh IS 'A load portfolio''s reference load';
COMMENT ON COLUMN zygos_views.settlement_history.mfrr_mwh IS 'Activated mFRR energy';
COMMENT ON COLUMN zygos_views.settlement_history.mfrr_price IS 'The zone''s clearing price in that direction; blank if paid as bid';
COMMENT ON COLUMN zygos_views.settlement_history.mfrr_eur IS 'Amount for mFRR energy';
COMMENT ON COLUMN zygos_views.settlement_history.afrr_mwh IS 'aFRR energy';
COMMENT ON COLUMN zygos_views.settlement_history.afrr_price IS 'Its price';
COMMENT ON COLUMN zygos_views.settlement_history.afrr_eur IS 'Its amount';
COMMENT ON COLUMN zygos_views.settlement_history.other_mwh IS 'Energy for other purposes than balancing';
COMMENT ON COLUMN zygos_views.settlement_history.other_eur IS 'Its amount, as bid';
COMMENT ON COLUMN zygos_views.settlement_history.instructed_mwh IS 'What the meter should have read';
COMMENT ON COLUMN zygos_views.settlement_history.imbalance_mwh IS 'Imbalance before adjustment';
COMMENT ON COLUMN zygos_views.settlement_history.adjustment_mwh IS 'Adjustment for what was instructed';
COMMENT ON COLUMN zygos_views.settlement_history.final_imbalance_mwh IS 'Their sum';
COMMENT ON COLUMN zygos_views.settlement_history.imbalance_price IS '€/MWh';
COMMENT ON COLUMN zygos_views.settlement_history.imbalance_eur IS 'Amount for the final imbalance; blank if the price or the reference load is missing';
COMMENT ON COLUMN zygos_views.settlement_history.capacity_mw IS 'Balancing capacity supplied, all products together';
COMMENT ON COLUMN zygos_views.settlement_history.capacity_eur IS 'Its amount, as bid';
COMMENT ON COLUMN zygos_views.settlement_history.uplift_1_eur IS 'Its share of the losses account';
COMMENT ON COLUMN zygos_views.settlement_history.uplift_2_eur IS 'Its share of the balancing capacity account';
COMMENT ON COLUMN zygos_views.settlement_history.uplift_3_eur IS 'Its share of the neutrality account';
COMMENT ON COLUMN zygos_views.settlement_history.total_eur IS 'The sum of the amounts';
COMMENT ON COLUMN zygos_views.settlement_history.basis IS '`modelled` if any input behind the result was modelled, otherwise `supplied`';
COMMENT ON COLUMN zygos_views.settlement_history.stale IS 'Its inputs have changed since';

CREATE VIEW zygos_views.settlement_change AS
SELECT t.day, t.period, t.start, t.entity, t.version, t.figure, t.before, t.after, t.change, t.basis, s.stale
FROM zygos.settlement_change t JOIN zygos_views.step s USING (run_id);
COMMENT ON VIEW zygos_views.settlement_change IS 'Each figure in which a version differs from the one before.';
COMMENT ON COLUMN zygos_views.settlement_change.day IS 'Dispatch day';
COMMENT ON COLUMN zygos_views.settlement_change.period IS 'Quarter-hour of the dispatch day, from 1';
COMMENT ON COLUMN zygos_views.settlement_change.start IS 'Start of the period';
COMMENT ON COLUMN zygos_views.settlement_change.entity IS 'Entity';
COMMENT ON COLUMN zygos_views.settlement_change.version IS 'The day''s settlement version, from 1';
COMMENT ON COLUMN zygos_views.settlement_change.figure IS 'The column of `settlement`';
COMMENT ON COLUMN zygos_views.settlement_change.before IS 'In the version before';
COMMENT ON COLUMN zygos_views.settlement_change.after IS 'In this version';
COMMENT ON COLUMN zygos_views.settlement_change.change IS 'The difference; a blank counts as 0';
COMMENT ON COLUMN zygos_views.settlement_change.basis IS '`modelled` if any input behind the result was modelled, otherwise `supplied`';
COMMENT ON COLUMN zygos_views.settlement_change.stale IS 'Its inputs have changed since';

CREATE VIEW zygos_views.settlement_version AS
SELECT t.day, t.version, t.record, t.basis, s.stale
FROM zygos.settlement_version t JOIN zygos_views.step s USING (run_id);
COMMENT ON VIEW zygos_views.settlement_version IS 'The day''s settlement versions.';
COMMENT ON COLUMN zygos_views.settlement_version.day IS 'Dispatch day';
COMMENT ON COLUMN zygos_views.settlement_version.version IS 'The day''s settlement version, from 1';
COMMENT ON COLUMN zygos_views.settlement_version.record IS 'The run record that first gave these figures';
COMMENT ON COLUMN zygos_views.settlement_version.basis IS '`modelled` if any input behind the result was modelled, otherwise `supplied`';
COMMENT ON COLUMN zygos_views.settlement_version.stale IS 'Its inputs have changed since';

CREATE VIEW zygos_views.imbalance_price AS
SELECT t.day, t.period, t.start, t.system_imbalance_mw, t.system_state, t.imbalance_price, t.mfrr_price, t.afrr_price,
    t.voaa_up, t.voaa_down, t.basis, s.stale
FROM zygos.imbalance_price t JOIN zygos_views.step s USING (run_id);
COMMENT ON VIEW zygos_views.imbalance_price IS 'The system''s imbalance price in €/MWh, and the terms that it was chosen from.';
COMMENT ON COLUMN zygos_views.imbalance_price.day IS 'Dispatch day';
COMMENT ON COLUMN zygos_views.imbalance_price.period IS 'Quarter-hour of the dispatch day, from 1';
COMMENT ON COLUMN zygos_views.imbalance_price.start IS 'Start of the period';
COMMENT ON COLUMN zygos_views.imbalance_price.system_imbalance_mw IS 'Net mFRR and aFRR; positive if short';
COMMENT ON COLUMN zygos_views.imbalance_price.system_state IS '`short`, `long` or `balanced`';
COMMENT ON COLUMN zygos_views.imbalance_price.imbalance_price IS 'The price';
COMMENT ON COLUMN zygos_views.imbalance_price.mfrr_price IS 'The mFRR price in the system''s direction';
COMMENT ON COLUMN zygos_views.imbalance_price.afrr_price IS 'The weighted aFRR price in that direction';
COMMENT ON COLUMN zygos_views.imbalance_price.voaa_up IS 'Value of avoided activation, up';
COMMENT ON COLUMN zygos_views.imbalance_price.voaa_down IS 'The same, down';
COMMENT ON COLUMN zygos_views.imbalance_price.basis IS '`modelled` if any input behind the result was modelled, otherwise `supplied`';
COMMENT ON COLUMN zygos_views.imbalance_price.stale IS 'Its inputs have changed since';

CREATE VIEW zygos_views.uplift AS
SELECT t.day, t.period, t.start, t.account, t.cost_eur, t.offtake_mwh, t.unallocated_eur, t.basis, s.stale
FROM zygos.uplift t JOIN zygos_views.step s USING (run_id);
COMMENT ON VIEW zygos_views.uplift IS 'The uplift accounts.';
COMMENT ON COLUMN zygos_views.uplift.day IS 'Dispatch day';
COMMENT ON COLUMN zygos_views.uplift.period IS 'Quarter-hour of the dispatch day, from 1';
COMMENT ON COLUMN zygos_views.uplift.start IS 'Start of the period';
COMMENT ON COLUMN zygos_views.uplift.account IS '1 losses, 2 balancing capacity, 3 neutrality';
COMMENT ON COLUMN zygos_views.uplift.cost_eur IS 'What the operator paid';
COMMENT ON COLUMN zygos_views.uplift.offtake_mwh IS 'The offtake that shares it';
COMMENT ON COLUMN zygos_views.uplift.unallocated_eur IS 'What is left where there was no offtake';
COMMENT ON COLUMN zygos_views.uplift.basis IS '`modelled` if any input behind the result was modelled, otherwise `supplied`';
COMMENT ON COLUMN zygos_views.uplift.stale IS 'Its inputs have changed since';

CREATE VIEW zygos_views.notice AS
SELECT t.day, t.provider, t.text, t.basis, s.stale
FROM zygos.notice t JOIN zygos_views.step s USING (run_id);
COMMENT ON VIEW zygos_views.notice IS 'Each provider''s weekly notice of infeasible schedules, as it was issued.';
COMMENT ON COLUMN zygos_views.notice.day IS 'The week''s Monday';
COMMENT ON COLUMN zygos_views.notice.provider IS 'Provider';
COMMENT ON COLUMN zygos_views.notice.text IS 'The document';
COMMENT ON COLUMN zygos_views.notice.basis IS '`modelled` if any input behind the result was modelled, otherwise `supplied`';
COMMENT ON COLUMN zygos_views.notice.stale IS 'Its inputs have changed since';

CREATE VIEW zygos_views.statement AS
SELECT t.day, t.provider, t.text, t.basis, s.stale
FROM zygos.statement t JOIN zygos_views.step s USING (run_id);
COMMENT ON VIEW zygos_views.statement IS 'Each provider''s weekly statement in CSV, as it was issued.';
COMMENT ON COLUMN zygos_views.statement.day IS 'The week''s Monday';
COMMENT ON COLUMN zygos_views.statement.provider IS 'Provider';
COMMENT ON COLUMN zygos_views.statement.text IS 'The document';
COMMENT ON COLUMN zygos_views.statement.basis IS '`modelled` if any input behind the result was modelled, otherwise `supplied`';
COMMENT ON COLUMN zygos_views.statement.stale IS 'Its inputs have changed since';
