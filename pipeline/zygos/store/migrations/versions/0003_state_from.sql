ALTER TABLE zygos.imbalance_price ADD COLUMN state_from text;
CREATE OR REPLACE VIEW zygos_views.imbalance_price AS
SELECT t.day, t.period, t.start, t.system_imbalance_mw, t.system_state, t.imbalance_price, t.mfrr_price, t.afrr_price,
    t.voaa_up, t.voaa_down, t.basis, s.stale, t.state_from
FROM zygos.imbalance_price t JOIN zygos_views.step s USING (run_id);
COMMENT ON COLUMN zygos_views.imbalance_price.state_from IS 'What decided the state: `activated_energy`, `system_deviation` or `curtailment`';

COMMENT ON COLUMN zygos_views.imbalance_price.system_imbalance_mw IS 'IPTO''s system deviation, or else the net activated energy; positive if short';
COMMENT ON COLUMN zygos_views.imbalance_price.afrr_price IS 'The weighted aFRR price';
