ALTER TABLE zygos_input.entities
    ADD COLUMN fixed_cost_eur_per_h double precision,
    ADD COLUMN draw_mw double precision,
    ADD COLUMN min_mvar double precision,
    ADD COLUMN max_mvar double precision;

ALTER TABLE zygos_input.buses
    ADD COLUMN load_mvar double precision,
    ADD COLUMN shunt_mw double precision,
    ADD COLUMN shunt_mvar double precision,
    ADD COLUMN voltage_pu double precision,
    ADD COLUMN min_voltage_pu double precision,
    ADD COLUMN max_voltage_pu double precision;

ALTER TABLE zygos_input.lines
    ADD COLUMN emergency_mw double precision,
    ADD COLUMN min_flow_mw double precision,
    ADD COLUMN max_flow_mw double precision,
    ADD COLUMN resistance_pu double precision,
    ADD COLUMN charging_mvar double precision,
    ADD COLUMN tap_ratio double precision,
    ADD COLUMN dc boolean,
    ADD COLUMN loss_mw double precision,
    ADD COLUMN loss_share double precision,
    ADD COLUMN cost_eur_per_mwh double precision;

ALTER TABLE zygos.dlmp
    ADD COLUMN loss_part double precision,
    ADD COLUMN voltage_part double precision,
    ADD COLUMN voltage_pu double precision,
    ADD COLUMN reactive_price double precision;
CREATE OR REPLACE VIEW zygos_views.dlmp AS
SELECT t.day, t.period, t.start, t.bus, t.energy_price, t.reserve_price, t.reserve_down_price, t.system_price,
    t.tn_congestion, t.dn_congestion, t.hull_energy_price, t.hull_reserve_price, t.hull_reserve_down_price,
    t.demand_mw, t.generation_mw, t.unserved_mw, t.reserve_mw, t.reserve_bought_mw, t.reserve_down_mw,
    t.reserve_down_bought_mw, t.basis, s.stale, t.loss_part, t.voltage_part, t.voltage_pu, t.reactive_price
FROM zygos.dlmp t JOIN zygos_views.step s USING (run_id);
COMMENT ON COLUMN zygos_views.dlmp.loss_part IS 'The part of the energy price that an AC feeder''s losses cause';
COMMENT ON COLUMN zygos_views.dlmp.voltage_part IS 'The part that its voltage limits cause';
COMMENT ON COLUMN zygos_views.dlmp.voltage_pu IS 'Blank except on an AC feeder and at its root';
COMMENT ON COLUMN zygos_views.dlmp.reactive_price IS 'Of reactive power on an AC feeder, in € per Mvar and hour';

ALTER TABLE zygos.dlmp_flow
    ADD COLUMN flow_mvar double precision,
    ADD COLUMN loss_mw double precision,
    ADD COLUMN contingency text,
    ADD COLUMN contingency_flow_mw double precision;
CREATE OR REPLACE VIEW zygos_views.dlmp_flow AS
SELECT t.day, t.period, t.start, t.line, t.flow_mw, t.limit_mw, t.use, t.shadow_price, t.basis, s.stale, t.flow_mvar,
    t.loss_mw, t.contingency, t.contingency_flow_mw
FROM zygos.dlmp_flow t JOIN zygos_views.step s USING (run_id);
COMMENT ON COLUMN zygos_views.dlmp_flow.flow_mvar IS 'Reactive power at `from_bus`, on an AC feeder';
COMMENT ON COLUMN zygos_views.dlmp_flow.loss_mw IS 'Blank except on an AC feeder or a DC line';
COMMENT ON COLUMN zygos_views.dlmp_flow.contingency IS 'Under N-1, the line whose loss would fill this one';
COMMENT ON COLUMN zygos_views.dlmp_flow.contingency_flow_mw IS 'The flow after that loss';

ALTER TABLE zygos.dlmp_dispatch
    ADD COLUMN output_mvar double precision;
CREATE OR REPLACE VIEW zygos_views.dlmp_dispatch AS
SELECT t.day, t.period, t.start, t.entity, t.output_mw, t.reserve_mw, t.reserve_down_mw, t.basis, s.stale,
    t.output_mvar
FROM zygos.dlmp_dispatch t JOIN zygos_views.step s USING (run_id);
COMMENT ON COLUMN zygos_views.dlmp_dispatch.output_mvar IS 'Reactive injection, on an AC feeder';
