CREATE TABLE zygos_input.instructions (
    run_id bigint NOT NULL,
    day date,
    period integer,
    entity text,
    instructed_mw double precision,
    purpose text,
    under_agc boolean,
    origin text NOT NULL,
    source text NOT NULL,
    source_row integer
);
CREATE INDEX ON zygos_input.instructions (run_id);

CREATE TABLE zygos_input.capacity_awards (
    run_id bigint NOT NULL,
    day date,
    period integer,
    entity text,
    product text,
    awarded_mw double precision,
    price_eur_per_mw_h double precision,
    available_share double precision,
    origin text NOT NULL,
    source text NOT NULL,
    source_row integer
);
CREATE INDEX ON zygos_input.capacity_awards (run_id);

CREATE TABLE zygos_input.received_statements (
    run_id bigint NOT NULL,
    day date,
    period integer,
    entity text,
    market_schedule_mwh double precision,
    meter_mwh double precision,
    baseline_mwh double precision,
    mfrr_mwh double precision,
    mfrr_price double precision,
    mfrr_eur double precision,
    afrr_mwh double precision,
    afrr_price double precision,
    afrr_eur double precision,
    other_mwh double precision,
    other_eur double precision,
    instructed_mwh double precision,
    imbalance_mwh double precision,
    adjustment_mwh double precision,
    final_imbalance_mwh double precision,
    imbalance_price double precision,
    imbalance_eur double precision,
    capacity_mw double precision,
    capacity_eur double precision,
    uplift_1_eur double precision,
    uplift_2_eur double precision,
    uplift_3_eur double precision,
    total_eur double precision,
    origin text NOT NULL,
    source text NOT NULL,
    source_row integer
);
CREATE INDEX ON zygos_input.received_statements (run_id);

CREATE TABLE zygos_input.earlier_prices (
    run_id bigint NOT NULL,
    file text,
    series text,
    start timestamptz,
    value double precision,
    origin text NOT NULL,
    source text NOT NULL,
    source_row integer
);
CREATE INDEX ON zygos_input.earlier_prices (run_id);

ALTER TABLE zygos.settlement ADD COLUMN assumed text, ADD COLUMN missing text;
CREATE OR REPLACE VIEW zygos_views.settlement AS
SELECT t.day, t.period, t.start, t.entity, t.provider, t.kind, t.flag, t.market_schedule_mwh, t.meter_mwh,
    t.baseline_mwh, t.mfrr_mwh, t.mfrr_price, t.mfrr_eur, t.afrr_mwh, t.afrr_price, t.afrr_eur, t.other_mwh,
    t.other_eur, t.instructed_mwh, t.imbalance_mwh, t.adjustment_mwh, t.final_imbalance_mwh, t.imbalance_price,
    t.imbalance_eur, t.capacity_mw, t.capacity_eur, t.uplift_1_eur, t.uplift_2_eur, t.uplift_3_eur, t.total_eur,
    t.version, t.basis, s.stale, t.assumed, t.missing
FROM zygos.settlement t JOIN zygos_views.step s USING (run_id);
COMMENT ON COLUMN zygos_views.settlement.assumed IS 'The figures that rest on an assumed rule';
COMMENT ON COLUMN zygos_views.settlement.missing IS 'What is lacking, where a figure is blank for it';

ALTER TABLE zygos.settlement_history ADD COLUMN assumed text, ADD COLUMN missing text;
CREATE OR REPLACE VIEW zygos_views.settlement_history AS
SELECT t.day, t.period, t.start, t.entity, t.version, t.provider, t.kind, t.flag, t.market_schedule_mwh, t.meter_mwh,
    t.baseline_mwh, t.mfrr_mwh, t.mfrr_price, t.mfrr_eur, t.afrr_mwh, t.afrr_price, t.afrr_eur, t.other_mwh,
    t.other_eur, t.instructed_mwh, t.imbalance_mwh, t.adjustment_mwh, t.final_imbalance_mwh, t.imbalance_price,
    t.imbalance_eur, t.capacity_mw, t.capacity_eur, t.uplift_1_eur, t.uplift_2_eur, t.uplift_3_eur, t.total_eur,
    t.basis, s.stale, t.assumed, t.missing
FROM zygos.settlement_history t JOIN zygos_views.step s USING (run_id);
COMMENT ON COLUMN zygos_views.settlement_history.assumed IS 'The figures that rest on an assumed rule';
COMMENT ON COLUMN zygos_views.settlement_history.missing IS 'What is lacking, where a figure is blank for it';

ALTER TABLE zygos.violation ADD COLUMN quantity_mwh double precision;
CREATE OR REPLACE VIEW zygos_views.violation AS
SELECT t.day, t.entity, t.violation, t.provider, t.check, t.first_period, t.last_period, t.message, t.rule, t.basis,
    s.stale, t.quantity_mwh
FROM zygos.violation t JOIN zygos_views.step s USING (run_id);
COMMENT ON COLUMN zygos_views.violation.quantity_mwh IS 'Its size for the charge of article 22.7, by an assumed rule';

CREATE TABLE zygos.settlement_detail (
    run_id bigint NOT NULL REFERENCES zygos.run,
    day date NOT NULL,
    period integer NOT NULL,
    start timestamptz NOT NULL,
    entity text NOT NULL,
    instruction_mwh numeric,
    deviation_mwh numeric,
    fcr_up_mw numeric,
    afrr_up_mw numeric,
    mfrr_up_mw numeric,
    fcr_down_mw numeric,
    afrr_down_mw numeric,
    mfrr_down_mw numeric,
    basis text NOT NULL,
    PRIMARY KEY (day, period, entity)
);
CREATE INDEX ON zygos.settlement_detail (run_id);
CREATE VIEW zygos_views.settlement_detail AS
SELECT t.day, t.period, t.start, t.entity, t.instruction_mwh, t.deviation_mwh, t.fcr_up_mw, t.afrr_up_mw,
    t.mfrr_up_mw, t.fcr_down_mw, t.afrr_down_mw, t.mfrr_down_mw, t.basis, s.stale
FROM zygos.settlement_detail t JOIN zygos_views.step s USING (run_id);
COMMENT ON VIEW zygos_views.settlement_detail IS 'What a statement lists beyond `settlement`, for each entity that can be dispatched.';
COMMENT ON COLUMN zygos_views.settlement_detail.day IS 'Dispatch day';
COMMENT ON COLUMN zygos_views.settlement_detail.period IS 'Quarter-hour of the dispatch day, from 1';
COMMENT ON COLUMN zygos_views.settlement_detail.start IS 'Start of the period';
COMMENT ON COLUMN zygos_views.settlement_detail.entity IS 'Entity';
COMMENT ON COLUMN zygos_views.settlement_detail.instruction_mwh IS 'The dispatch instruction, in the direction of its schedule';
COMMENT ON COLUMN zygos_views.settlement_detail.deviation_mwh IS 'What the meter differs from it by, apart from aFRR';
COMMENT ON COLUMN zygos_views.settlement_detail.fcr_up_mw IS 'Capacity supplied of `fcr_up`';
COMMENT ON COLUMN zygos_views.settlement_detail.afrr_up_mw IS 'Capacity supplied of `afrr_up`';
COMMENT ON COLUMN zygos_views.settlement_detail.mfrr_up_mw IS 'Capacity supplied of `mfrr_up`';
COMMENT ON COLUMN zygos_views.settlement_detail.fcr_down_mw IS 'Capacity supplied of `fcr_down`';
COMMENT ON COLUMN zygos_views.settlement_detail.afrr_down_mw IS 'Capacity supplied of `afrr_down`';
COMMENT ON COLUMN zygos_views.settlement_detail.mfrr_down_mw IS 'Capacity supplied of `mfrr_down`';
COMMENT ON COLUMN zygos_views.settlement_detail.basis IS '`modelled` if any input behind the result was modelled, otherwise `supplied`';
COMMENT ON COLUMN zygos_views.settlement_detail.stale IS 'Its inputs have changed since';

CREATE TABLE zygos.statement_difference (
    run_id bigint NOT NULL REFERENCES zygos.run,
    day date NOT NULL,
    period integer NOT NULL,
    start timestamptz NOT NULL,
    entity text NOT NULL,
    figure text NOT NULL,
    received numeric,
    computed numeric,
    difference numeric,
    cause text,
    working text,
    new boolean,
    basis text NOT NULL,
    PRIMARY KEY (day, period, entity, figure)
);
CREATE INDEX ON zygos.statement_difference (run_id);
CREATE VIEW zygos_views.statement_difference AS
SELECT t.day, t.period, t.start, t.entity, t.figure, t.received, t.computed, t.difference, t.cause, t.working, t.new,
    t.basis, s.stale
FROM zygos.statement_difference t JOIN zygos_views.step s USING (run_id);
COMMENT ON VIEW zygos_views.statement_difference IS 'Each figure in which a provider''s received statement differs from `settlement` by more than rounding.';
COMMENT ON COLUMN zygos_views.statement_difference.day IS 'Dispatch day';
COMMENT ON COLUMN zygos_views.statement_difference.period IS 'Quarter-hour of the dispatch day, from 1';
COMMENT ON COLUMN zygos_views.statement_difference.start IS 'Start of the period';
COMMENT ON COLUMN zygos_views.statement_difference.entity IS 'Entity';
COMMENT ON COLUMN zygos_views.statement_difference.figure IS 'The column of `settlement`';
COMMENT ON COLUMN zygos_views.statement_difference.received IS 'In the statement';
COMMENT ON COLUMN zygos_views.statement_difference.computed IS 'In `settlement`';
COMMENT ON COLUMN zygos_views.statement_difference.difference IS 'Received less computed';
COMMENT ON COLUMN zygos_views.statement_difference.cause IS 'The kind of cause';
COMMENT ON COLUMN zygos_views.statement_difference.working IS 'How it comes about, as a sentence';
COMMENT ON COLUMN zygos_views.statement_difference.new IS 'The comparison before this one did not have it';
COMMENT ON COLUMN zygos_views.statement_difference.basis IS '`modelled` if any input behind the result was modelled, otherwise `supplied`';
COMMENT ON COLUMN zygos_views.statement_difference.stale IS 'Its inputs have changed since';

CREATE TABLE zygos.non_compliance (
    run_id bigint NOT NULL REFERENCES zygos.run,
    day date NOT NULL,
    entity text NOT NULL,
    article text NOT NULL,
    reason text NOT NULL,
    provider text,
    count integer,
    quantity double precision,
    unit text,
    tolerance double precision,
    failed boolean,
    amount_eur numeric,
    note text,
    basis text NOT NULL,
    PRIMARY KEY (day, entity, article, reason)
);
CREATE INDEX ON zygos.non_compliance (run_id);
CREATE VIEW zygos_views.non_compliance AS
SELECT t.day, t.entity, t.article, t.reason, t.provider, t.count, t.quantity, t.unit, t.tolerance, t.failed,
    t.amount_eur, t.note, t.basis, s.stale
FROM zygos.non_compliance t JOIN zygos_views.step s USING (run_id);
COMMENT ON VIEW zygos_views.non_compliance IS 'Each month''s non-compliance charges and tests.';
COMMENT ON COLUMN zygos_views.non_compliance.day IS 'The month''s first day';
COMMENT ON COLUMN zygos_views.non_compliance.entity IS 'Entity';
COMMENT ON COLUMN zygos_views.non_compliance.article IS 'Of the Balancing Market Rulebook';
COMMENT ON COLUMN zygos_views.non_compliance.reason IS '`late_start`, `deviation`, the failed check, or the test';
COMMENT ON COLUMN zygos_views.non_compliance.provider IS 'Who is charged';
COMMENT ON COLUMN zygos_views.non_compliance.count IS 'Late starts, periods that deviate, infeasible days, or periods tested';
COMMENT ON COLUMN zygos_views.non_compliance.quantity IS 'Their sum after any tolerance, or the test''s result';
COMMENT ON COLUMN zygos_views.non_compliance.unit IS 'Of the quantity: `quarter-hours`, `MWh` or `share`';
COMMENT ON COLUMN zygos_views.non_compliance.tolerance IS 'Of a test';
COMMENT ON COLUMN zygos_views.non_compliance.failed IS 'The test''s result is above its tolerance';
COMMENT ON COLUMN zygos_views.non_compliance.amount_eur IS 'The charge, which is negative; blank without its parameters';
COMMENT ON COLUMN zygos_views.non_compliance.note IS 'Why there is no amount, and what is assumed';
COMMENT ON COLUMN zygos_views.non_compliance.basis IS '`modelled` if any input behind the result was modelled, otherwise `supplied`';
COMMENT ON COLUMN zygos_views.non_compliance.stale IS 'Its inputs have changed since';
