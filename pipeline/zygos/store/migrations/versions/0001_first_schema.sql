-- Run records, raw files and validation findings.
CREATE TABLE zygos.run (
    id bigint GENERATED ALWAYS AS IDENTITY PRIMARY KEY,
    day date NOT NULL,
    step text NOT NULL,
    state text NOT NULL
        CHECK (state IN ('running', 'staged', 'current', 'replaced', 'rejected', 'failed', 'unchanged', 'waiting')),
    started timestamptz NOT NULL DEFAULT clock_timestamp(),
    finished timestamptz,
    airflow_run text,
    code_version text NOT NULL,
    settings jsonb NOT NULL DEFAULT '{}',
    inputs jsonb NOT NULL DEFAULT '{}',
    upstream jsonb NOT NULL DEFAULT '{}',
    modelled text[] NOT NULL DEFAULT '{}',
    solver_status text,
    objective double precision,
    gap double precision,
    notes text[] NOT NULL DEFAULT '{}',
    error text,
    fingerprint text,
    revised text[] NOT NULL DEFAULT '{}'
);
CREATE INDEX ON zygos.run (day);
CREATE INDEX ON zygos.run (id) WHERE state = 'running';
CREATE UNIQUE INDEX one_current_run ON zygos.run (day, step) WHERE state = 'current';

CREATE TABLE zygos.source_file (
    sha256 text PRIMARY KEY,
    name text NOT NULL,
    content bytea NOT NULL
);

CREATE TABLE zygos.finding (
    run_id bigint NOT NULL REFERENCES zygos.run,
    table_name text NOT NULL,
    check_name text NOT NULL,
    blocks boolean NOT NULL,
    source text NOT NULL,
    source_row integer,
    cause text NOT NULL,
    cells text NOT NULL
);
CREATE INDEX ON zygos.finding (run_id);

CREATE TABLE zygos.validation (
    run_id bigint NOT NULL REFERENCES zygos.run,
    suite text NOT NULL,
    result jsonb NOT NULL,
    PRIMARY KEY (run_id, suite)
);

CREATE TABLE zygos.delivery (
    id bigint GENERATED ALWAYS AS IDENTITY PRIMARY KEY,
    received timestamptz NOT NULL DEFAULT clock_timestamp(),
    topic text NOT NULL,
    name text NOT NULL,
    sha256 text NOT NULL REFERENCES zygos.source_file,
    revision integer NOT NULL,
    first_day date NOT NULL,
    last_day date NOT NULL
);
CREATE INDEX ON zygos.delivery (last_day, first_day);

CREATE TABLE zygos.file_index (
    path text PRIMARY KEY,
    mark text NOT NULL,
    first_day date NOT NULL,
    last_day date NOT NULL
);

-- Inputs are stored before they are validated, so their tables accept blanks and repeats. They have no foreign key,
-- whose check on every row would dominate the load of 4-second data.
CREATE SCHEMA zygos_input;

CREATE TABLE zygos_input.entities (
    run_id bigint NOT NULL,
    entity text,
    kind text,
    provider text,
    zone text,
    bus text,
    plant text,
    alternative_fuel boolean,
    contracted boolean,
    operation text,
    pumps_for text,
    fuel text,
    commissioned date,
    decommissioned date,
    pmax_mw double precision,
    pmin_mw double precision,
    ramp_up_mw_per_min double precision,
    ramp_down_mw_per_min double precision,
    min_up_h double precision,
    min_down_h double precision,
    max_up_h double precision,
    max_activations integer,
    hot_to_warm_h double precision,
    hot_to_cold_h double precision,
    desync_h double precision,
    sync_hot_h double precision,
    soak_hot_mw text,
    sync_warm_h double precision,
    soak_warm_mw text,
    sync_cold_h double precision,
    soak_cold_mw text,
    fcr_up_mw double precision,
    afrr_up_mw double precision,
    mfrr_up_mw double precision,
    fcr_down_mw double precision,
    afrr_down_mw double precision,
    mfrr_down_mw double precision,
    agc_min_mw double precision,
    agc_max_mw double precision,
    agc_ramp_mw_per_min double precision,
    storage_mwh double precision,
    charge_mw double precision,
    efficiency double precision,
    marginal_cost_eur_per_mwh double precision,
    cost_slope double precision,
    cost_steps_mw text,
    cost_steps_eur_per_mwh text,
    must_run boolean,
    no_load_cost_eur_per_h double precision,
    start_cost_eur double precision,
    baseline_method text,
    installed_mw double precision,
    limit_factor double precision,
    portfolio text,
    history_from date,
    system_share double precision,
    origin text NOT NULL,
    source text NOT NULL,
    source_row integer
);
CREATE INDEX ON zygos_input.entities (run_id);

CREATE TABLE zygos_input.transitions (
    run_id bigint NOT NULL,
    from_entity text,
    to_entity text,
    hot_h double precision,
    warm_h double precision,
    cold_h double precision,
    origin text NOT NULL,
    source text NOT NULL,
    source_row integer
);
CREATE INDEX ON zygos_input.transitions (run_id);

CREATE TABLE zygos_input.aliases (
    run_id bigint NOT NULL,
    alias text,
    entity text,
    origin text NOT NULL,
    source text NOT NULL,
    source_row integer
);
CREATE INDEX ON zygos_input.aliases (run_id);

CREATE TABLE zygos_input.buses (
    run_id bigint NOT NULL,
    bus text,
    level text,
    load_share double precision,
    res_share double precision,
    import_share double precision,
    ordc_share double precision,
    fixed_injection_mw double precision,
    network text,
    origin text NOT NULL,
    source text NOT NULL,
    source_row integer
);
CREATE INDEX ON zygos_input.buses (run_id);

CREATE TABLE zygos_input.lines (
    run_id bigint NOT NULL,
    line text,
    from_bus text,
    to_bus text,
    reactance_pu double precision,
    limit_mw double precision,
    shift_mw double precision,
    open boolean,
    origin text NOT NULL,
    source text NOT NULL,
    source_row integer
);
CREATE INDEX ON zygos_input.lines (run_id);

CREATE TABLE zygos_input.feeders (
    run_id bigint NOT NULL,
    feeder text,
    network text,
    bus text,
    meshed boolean,
    rating_factor double precision,
    origin text NOT NULL,
    source text NOT NULL,
    source_row integer
);
CREATE INDEX ON zygos_input.feeders (run_id);

CREATE TABLE zygos_input.ordc_curves (
    run_id bigint NOT NULL,
    season text,
    block integer,
    mean_mw double precision,
    sigma_mw double precision,
    samples integer,
    origin text NOT NULL,
    source text NOT NULL,
    source_row integer
);
CREATE INDEX ON zygos_input.ordc_curves (run_id);

CREATE TABLE zygos_input.study_days (
    run_id bigint NOT NULL,
    date date,
    weight double precision,
    origin text NOT NULL,
    source text NOT NULL,
    source_row integer
);
CREATE INDEX ON zygos_input.study_days (run_id);

CREATE TABLE zygos_input.system (
    run_id bigint NOT NULL,
    series text,
    zone text,
    start timestamptz,
    "end" timestamptz,
    value double precision,
    origin text NOT NULL,
    source text NOT NULL,
    source_row integer
);
CREATE INDEX ON zygos_input.system (run_id);

CREATE TABLE zygos_input.requirements (
    run_id bigint NOT NULL,
    day date,
    period integer,
    zone text,
    product text,
    required_mw double precision,
    origin text NOT NULL,
    source text NOT NULL,
    source_row integer
);
CREATE INDEX ON zygos_input.requirements (run_id);

CREATE TABLE zygos_input.corridors (
    run_id bigint NOT NULL,
    day date,
    period integer,
    from_zone text,
    to_zone text,
    limit_mw double precision,
    origin text NOT NULL,
    source text NOT NULL,
    source_row integer
);
CREATE INDEX ON zygos_input.corridors (run_id);

CREATE TABLE zygos_input.gas_alerts (
    run_id bigint NOT NULL,
    day date,
    alert_level integer,
    origin text NOT NULL,
    source text NOT NULL,
    source_row integer
);
CREATE INDEX ON zygos_input.gas_alerts (run_id);

CREATE TABLE zygos_input.declarations (
    run_id bigint NOT NULL,
    day date,
    period integer,
    entity text,
    available_mw double precision,
    available_min_mw double precision,
    mandatory_mw double precision,
    set_by text,
    operation text,
    fixed_mw double precision,
    origin text NOT NULL,
    source text NOT NULL,
    source_row integer
);
CREATE INDEX ON zygos_input.declarations (run_id);

CREATE TABLE zygos_input.daily_limits (
    run_id bigint NOT NULL,
    day date,
    entity text,
    max_mwh double precision,
    set_by text,
    origin text NOT NULL,
    source text NOT NULL,
    source_row integer
);
CREATE INDEX ON zygos_input.daily_limits (run_id);

CREATE TABLE zygos_input.initial_conditions (
    run_id bigint NOT NULL,
    day date,
    entity text,
    output_mw double precision,
    hours_in_state double precision,
    phase text,
    thermal_state text,
    stored_mwh double precision,
    origin text NOT NULL,
    source text NOT NULL,
    source_row integer
);
CREATE INDEX ON zygos_input.initial_conditions (run_id);

CREATE TABLE zygos_input.schedules (
    run_id bigint NOT NULL,
    day date,
    period integer,
    entity text,
    mw double precision,
    origin text NOT NULL,
    source text NOT NULL,
    source_row integer
);
CREATE INDEX ON zygos_input.schedules (run_id);

CREATE TABLE zygos_input.energy_offers (
    run_id bigint NOT NULL,
    day date,
    period integer,
    entity text,
    direction text,
    from_mw double precision,
    to_mw double precision,
    price_eur_per_mwh double precision,
    min_mw double precision,
    submitted timestamptz,
    origin text NOT NULL,
    source text NOT NULL,
    source_row integer
);
CREATE INDEX ON zygos_input.energy_offers (run_id);

CREATE TABLE zygos_input.capacity_offers (
    run_id bigint NOT NULL,
    day date,
    period integer,
    entity text,
    product text,
    from_mw double precision,
    to_mw double precision,
    price_eur_per_mw_h double precision,
    submitted timestamptz,
    origin text NOT NULL,
    source text NOT NULL,
    source_row integer
);
CREATE INDEX ON zygos_input.capacity_offers (run_id);

CREATE TABLE zygos_input.offer_replacements (
    run_id bigint NOT NULL,
    day date,
    period integer,
    entity text,
    offer text,
    reason text,
    replaced_by text,
    origin text NOT NULL,
    source text NOT NULL,
    source_row integer
);
CREATE INDEX ON zygos_input.offer_replacements (run_id);

CREATE TABLE zygos_input.awards (
    run_id bigint NOT NULL,
    day date,
    period integer,
    entity text,
    isp_input_schedule_mw double precision,
    reserve_up_mw double precision,
    reserve_down_mw double precision,
    origin text NOT NULL,
    source text NOT NULL,
    source_row integer
);
CREATE INDEX ON zygos_input.awards (run_id);

CREATE TABLE zygos_input.reserve_availability (
    run_id bigint NOT NULL,
    day date,
    period integer,
    entity text,
    available_share double precision,
    origin text NOT NULL,
    source text NOT NULL,
    source_row integer
);
CREATE INDEX ON zygos_input.reserve_availability (run_id);

CREATE TABLE zygos_input.real_time_offers (
    run_id bigint NOT NULL,
    day date,
    period integer,
    entity text,
    market text,
    direction text,
    from_mw double precision,
    to_mw double precision,
    price_eur_per_mwh double precision,
    min_mw double precision,
    submitted timestamptz,
    origin text NOT NULL,
    source text NOT NULL,
    source_row integer
);
CREATE INDEX ON zygos_input.real_time_offers (run_id);

CREATE TABLE zygos_input.scada_snapshots (
    run_id bigint NOT NULL,
    entity text,
    time timestamptz,
    output_mw double precision,
    quality text,
    online boolean,
    under_agc boolean,
    min_mw double precision,
    max_mw double precision,
    ramp_up_mw_per_min double precision,
    ramp_down_mw_per_min double precision,
    energy_mwh double precision,
    stored_mwh double precision,
    origin text NOT NULL,
    source text NOT NULL,
    source_row integer
);
CREATE INDEX ON zygos_input.scada_snapshots (run_id);

CREATE TABLE zygos_input.outages (
    run_id bigint NOT NULL,
    entity text,
    start timestamptz,
    "end" timestamptz,
    available_mw double precision,
    announced timestamptz,
    origin text NOT NULL,
    source text NOT NULL,
    source_row integer
);
CREATE INDEX ON zygos_input.outages (run_id);

CREATE TABLE zygos_input.operator_orders (
    run_id bigint NOT NULL,
    entity text,
    start timestamptz,
    "end" timestamptz,
    instruction text,
    mw double precision,
    announced timestamptz,
    origin text NOT NULL,
    source text NOT NULL,
    source_row integer
);
CREATE INDEX ON zygos_input.operator_orders (run_id);

CREATE TABLE zygos_input.direct_activations (
    run_id bigint NOT NULL,
    entity text,
    time timestamptz,
    change_mw double precision,
    origin text NOT NULL,
    source text NOT NULL,
    source_row integer
);
CREATE INDEX ON zygos_input.direct_activations (run_id);

CREATE TABLE zygos_input.generic_constraints (
    run_id bigint NOT NULL,
    name text,
    start timestamptz,
    "end" timestamptz,
    entity text,
    weight double precision,
    sense text,
    measure text,
    bound double precision,
    announced timestamptz,
    origin text NOT NULL,
    source text NOT NULL,
    source_row integer
);
CREATE INDEX ON zygos_input.generic_constraints (run_id);

CREATE TABLE zygos_input.afrr_modes (
    run_id bigint NOT NULL,
    start timestamptz,
    "end" timestamptz,
    mode text,
    mw double precision,
    origin text NOT NULL,
    source text NOT NULL,
    source_row integer
);
CREATE INDEX ON zygos_input.afrr_modes (run_id);

CREATE TABLE zygos_input.area_signals (
    run_id bigint NOT NULL,
    time timestamptz,
    tie_deviation_mw double precision,
    frequency_hz double precision,
    origin text NOT NULL,
    source text NOT NULL,
    source_row integer,
    day date NOT NULL
) PARTITION BY RANGE (day);
CREATE INDEX ON zygos_input.area_signals (run_id);

CREATE TABLE zygos_input.unit_scada (
    run_id bigint NOT NULL,
    entity text,
    start timestamptz,
    "end" timestamptz,
    scada_mwh double precision,
    origin text NOT NULL,
    source text NOT NULL,
    source_row integer
);
CREATE INDEX ON zygos_input.unit_scada (run_id);

CREATE TABLE zygos_input.meters (
    run_id bigint NOT NULL,
    entity text,
    start timestamptz,
    mw double precision,
    origin text NOT NULL,
    source text NOT NULL,
    source_row integer
);
CREATE INDEX ON zygos_input.meters (run_id);

CREATE TABLE zygos_input.events (
    run_id bigint NOT NULL,
    entity text,
    start timestamptz,
    "end" timestamptz,
    kind text,
    origin text NOT NULL,
    source text NOT NULL,
    source_row integer
);
CREATE INDEX ON zygos_input.events (run_id);

CREATE TABLE zygos_input.limit_factors (
    run_id bigint NOT NULL,
    entity text,
    start timestamptz,
    "end" timestamptz,
    limit_factor double precision,
    origin text NOT NULL,
    source text NOT NULL,
    source_row integer
);
CREATE INDEX ON zygos_input.limit_factors (run_id);

CREATE TABLE zygos_input.portfolio_changes (
    run_id bigint NOT NULL,
    entity text,
    date date,
    change text,
    origin text NOT NULL,
    source text NOT NULL,
    source_row integer
);
CREATE INDEX ON zygos_input.portfolio_changes (run_id);

CREATE TABLE zygos_input.afrr_signals (
    run_id bigint NOT NULL,
    entity text,
    time timestamptz,
    baseline_mw double precision,
    scada_mw double precision,
    quality text,
    received timestamptz,
    origin text NOT NULL,
    source text NOT NULL,
    source_row integer,
    day date NOT NULL
) PARTITION BY RANGE (day);
CREATE INDEX ON zygos_input.afrr_signals (run_id);

CREATE TABLE zygos_input.afrr_tests (
    run_id bigint NOT NULL,
    day date,
    entity text,
    test text,
    origin text NOT NULL,
    source text NOT NULL,
    source_row integer
);
CREATE INDEX ON zygos_input.afrr_tests (run_id);

-- Results: the current run of each day and step.
CREATE TABLE zygos.isp_run (
    run_id bigint NOT NULL REFERENCES zygos.run,
    day date NOT NULL,
    published integer NOT NULL,
    isp_run text NOT NULL,
    first_period integer,
    record integer,
    cost_eur double precision,
    bound_eur double precision,
    gap double precision,
    status text,
    contracted boolean,
    seed integer,
    tie_order text,
    basis text NOT NULL,
    PRIMARY KEY (day, published)
);
CREATE INDEX ON zygos.isp_run (run_id);

CREATE TABLE zygos.isp_schedule (
    run_id bigint NOT NULL REFERENCES zygos.run,
    day date NOT NULL,
    period integer NOT NULL,
    start timestamptz NOT NULL,
    entity text NOT NULL,
    configuration text,
    phase text NOT NULL,
    market_schedule_mw double precision,
    schedule_mw double precision,
    fcr_up_mw double precision,
    afrr_up_mw double precision,
    mfrr_up_mw double precision,
    fcr_down_mw double precision,
    afrr_down_mw double precision,
    mfrr_down_mw double precision,
    capacity_eur_per_h double precision,
    stored_mwh double precision,
    isp_run text NOT NULL,
    basis text NOT NULL,
    PRIMARY KEY (day, period, entity)
);
CREATE INDEX ON zygos.isp_schedule (run_id);

CREATE TABLE zygos.isp_run_schedule (
    run_id bigint NOT NULL REFERENCES zygos.run,
    day date NOT NULL,
    period integer NOT NULL,
    start timestamptz NOT NULL,
    entity text NOT NULL,
    isp_run text NOT NULL,
    configuration text,
    phase text NOT NULL,
    market_schedule_mw double precision,
    schedule_mw double precision,
    fcr_up_mw double precision,
    afrr_up_mw double precision,
    mfrr_up_mw double precision,
    fcr_down_mw double precision,
    afrr_down_mw double precision,
    mfrr_down_mw double precision,
    capacity_eur_per_h double precision,
    stored_mwh double precision,
    basis text NOT NULL,
    PRIMARY KEY (day, period, entity, isp_run)
);
CREATE INDEX ON zygos.isp_run_schedule (run_id);

CREATE TABLE zygos.isp_balance (
    run_id bigint NOT NULL REFERENCES zygos.run,
    day date NOT NULL,
    period integer NOT NULL,
    start timestamptz NOT NULL,
    zone text NOT NULL,
    load_mw double precision,
    losses_mw double precision,
    surplus_mw double precision,
    scheduled_mw double precision,
    res_mw double precision,
    net_import_mw double precision,
    inflow_mw double precision,
    commissioning_mw double precision,
    shortfall_mw double precision,
    isp_run text NOT NULL,
    basis text NOT NULL,
    PRIMARY KEY (day, period, zone)
);
CREATE INDEX ON zygos.isp_balance (run_id);

CREATE TABLE zygos.isp_run_balance (
    run_id bigint NOT NULL REFERENCES zygos.run,
    day date NOT NULL,
    period integer NOT NULL,
    start timestamptz NOT NULL,
    zone text NOT NULL,
    isp_run text NOT NULL,
    load_mw double precision,
    losses_mw double precision,
    surplus_mw double precision,
    scheduled_mw double precision,
    res_mw double precision,
    net_import_mw double precision,
    inflow_mw double precision,
    commissioning_mw double precision,
    shortfall_mw double precision,
    basis text NOT NULL,
    PRIMARY KEY (day, period, zone, isp_run)
);
CREATE INDEX ON zygos.isp_run_balance (run_id);

CREATE TABLE zygos.isp_flow (
    run_id bigint NOT NULL REFERENCES zygos.run,
    day date NOT NULL,
    period integer NOT NULL,
    start timestamptz NOT NULL,
    from_zone text NOT NULL,
    to_zone text NOT NULL,
    flow_mw double precision,
    limit_mw double precision,
    isp_run text NOT NULL,
    basis text NOT NULL,
    PRIMARY KEY (day, period, from_zone, to_zone)
);
CREATE INDEX ON zygos.isp_flow (run_id);

CREATE TABLE zygos.isp_run_flow (
    run_id bigint NOT NULL REFERENCES zygos.run,
    day date NOT NULL,
    period integer NOT NULL,
    start timestamptz NOT NULL,
    from_zone text NOT NULL,
    to_zone text NOT NULL,
    isp_run text NOT NULL,
    flow_mw double precision,
    limit_mw double precision,
    basis text NOT NULL,
    PRIMARY KEY (day, period, from_zone, to_zone, isp_run)
);
CREATE INDEX ON zygos.isp_run_flow (run_id);

CREATE TABLE zygos.isp_relaxation (
    run_id bigint NOT NULL REFERENCES zygos.run,
    day date NOT NULL,
    period integer NOT NULL,
    start timestamptz NOT NULL,
    area text NOT NULL,
    kind text NOT NULL,
    mw double precision,
    relaxed_mw double precision,
    isp_run text NOT NULL,
    basis text NOT NULL,
    PRIMARY KEY (day, period, area, kind)
);
CREATE INDEX ON zygos.isp_relaxation (run_id);

CREATE TABLE zygos.isp_run_relaxation (
    run_id bigint NOT NULL REFERENCES zygos.run,
    day date NOT NULL,
    period integer NOT NULL,
    start timestamptz NOT NULL,
    area text NOT NULL,
    kind text NOT NULL,
    isp_run text NOT NULL,
    mw double precision,
    relaxed_mw double precision,
    basis text NOT NULL,
    PRIMARY KEY (day, period, area, kind, isp_run)
);
CREATE INDEX ON zygos.isp_run_relaxation (run_id);

CREATE TABLE zygos.isp_closing_state (
    run_id bigint NOT NULL REFERENCES zygos.run,
    day date NOT NULL,
    entity text NOT NULL,
    output_mw double precision,
    hours_in_state double precision,
    stored_mwh double precision,
    phase text,
    thermal_state text,
    basis text NOT NULL,
    PRIMARY KEY (day, entity)
);
CREATE INDEX ON zygos.isp_closing_state (run_id);

CREATE TABLE zygos.infeasibility (
    run_id bigint NOT NULL REFERENCES zygos.run,
    day date NOT NULL,
    period integer NOT NULL,
    start timestamptz NOT NULL,
    entity text NOT NULL,
    "check" text NOT NULL,
    effect text NOT NULL,
    violation integer NOT NULL,
    basis text NOT NULL,
    PRIMARY KEY (day, period, entity)
);
CREATE INDEX ON zygos.infeasibility (run_id);

CREATE TABLE zygos.violation (
    run_id bigint NOT NULL REFERENCES zygos.run,
    day date NOT NULL,
    entity text NOT NULL,
    violation integer NOT NULL,
    provider text,
    "check" text,
    first_period integer,
    last_period integer,
    message text,
    rule text,
    basis text NOT NULL,
    PRIMARY KEY (day, entity, violation)
);
CREATE INDEX ON zygos.violation (run_id);

CREATE TABLE zygos.rtbm_dispatch (
    run_id bigint NOT NULL REFERENCES zygos.run,
    day date NOT NULL,
    period integer NOT NULL,
    start timestamptz NOT NULL,
    entity text NOT NULL,
    configuration text,
    phase text NOT NULL,
    started_from text,
    start_mw double precision,
    market_schedule_mw double precision,
    dispatch_mw double precision,
    direct_mw double precision,
    uninstructed_mw double precision,
    up_mw double precision,
    down_mw double precision,
    as_bid_eur double precision,
    other_purpose text,
    basis text NOT NULL,
    PRIMARY KEY (day, period, entity)
);
CREATE INDEX ON zygos.rtbm_dispatch (run_id);

CREATE TABLE zygos.rtbm_step (
    run_id bigint NOT NULL REFERENCES zygos.run,
    day date NOT NULL,
    period integer NOT NULL,
    start timestamptz NOT NULL,
    entity text NOT NULL,
    direction text NOT NULL,
    step integer NOT NULL,
    cleared_mw double precision,
    price double precision,
    basis text NOT NULL,
    PRIMARY KEY (day, period, entity, direction, step)
);
CREATE INDEX ON zygos.rtbm_step (run_id);

CREATE TABLE zygos.rtbm_price (
    run_id bigint NOT NULL REFERENCES zygos.run,
    day date NOT NULL,
    period integer NOT NULL,
    start timestamptz NOT NULL,
    zone text NOT NULL,
    up_price double precision,
    up_set_by text,
    up_step integer,
    down_price double precision,
    down_set_by text,
    down_step integer,
    voaa_up double precision,
    voaa_down double precision,
    basis text NOT NULL,
    PRIMARY KEY (day, period, zone)
);
CREATE INDEX ON zygos.rtbm_price (run_id);

CREATE TABLE zygos.rtbm_flow (
    run_id bigint NOT NULL REFERENCES zygos.run,
    day date NOT NULL,
    period integer NOT NULL,
    start timestamptz NOT NULL,
    from_zone text NOT NULL,
    to_zone text NOT NULL,
    flow_mw double precision,
    limit_mw double precision,
    basis text NOT NULL,
    PRIMARY KEY (day, period, from_zone, to_zone)
);
CREATE INDEX ON zygos.rtbm_flow (run_id);

CREATE TABLE zygos.rtbm_slack (
    run_id bigint NOT NULL REFERENCES zygos.run,
    day date NOT NULL,
    period integer NOT NULL,
    start timestamptz NOT NULL,
    subject text NOT NULL,
    kind text NOT NULL,
    mw double precision,
    basis text NOT NULL,
    PRIMARY KEY (day, period, subject, kind)
);
CREATE INDEX ON zygos.rtbm_slack (run_id);

CREATE TABLE zygos.rtbm_agc (
    run_id bigint NOT NULL REFERENCES zygos.run,
    day date NOT NULL,
    period integer NOT NULL,
    start timestamptz NOT NULL,
    entity text NOT NULL,
    up_mw double precision,
    down_mw double precision,
    ramp_up_mw_per_min double precision,
    ramp_down_mw_per_min double precision,
    up_price double precision,
    down_price double precision,
    basis text NOT NULL,
    PRIMARY KEY (day, period, entity)
);
CREATE INDEX ON zygos.rtbm_agc (run_id);

CREATE TABLE zygos.rtbm_offer_replacement (
    run_id bigint NOT NULL REFERENCES zygos.run,
    day date NOT NULL,
    entity text NOT NULL,
    market text NOT NULL,
    direction text NOT NULL,
    first_period integer NOT NULL,
    last_period integer,
    reason text,
    replaced_by text,
    basis text NOT NULL,
    PRIMARY KEY (day, entity, market, direction, first_period)
);
CREATE INDEX ON zygos.rtbm_offer_replacement (run_id);

CREATE TABLE zygos.afrr_cycle (
    run_id bigint NOT NULL,
    day date NOT NULL,
    time timestamptz NOT NULL,
    mode text,
    measured boolean,
    tie_deviation_mw double precision,
    frequency_hz double precision,
    ace_mw double precision,
    need_mw double precision,
    afrr_mw double precision,
    basis text NOT NULL,
    PRIMARY KEY (day, time)
) PARTITION BY RANGE (day);
CREATE INDEX ON zygos.afrr_cycle (run_id);

CREATE TABLE zygos.afrr_dispatch (
    run_id bigint NOT NULL REFERENCES zygos.run,
    day date NOT NULL,
    period integer NOT NULL,
    start timestamptz NOT NULL,
    entity text NOT NULL,
    tracking_mw double precision,
    regulation_mw double precision,
    up_mw double precision,
    down_mw double precision,
    lost_mw double precision,
    basis text NOT NULL,
    PRIMARY KEY (day, period, entity)
);
CREATE INDEX ON zygos.afrr_dispatch (run_id);

CREATE TABLE zygos.afrr_set_point (
    run_id bigint NOT NULL,
    day date NOT NULL,
    time timestamptz NOT NULL,
    entity text NOT NULL,
    base_mw double precision,
    tracking_mw double precision,
    regulation_mw double precision,
    set_point_mw double precision,
    basis text NOT NULL,
    PRIMARY KEY (day, time, entity)
) PARTITION BY RANGE (day);
CREATE INDEX ON zygos.afrr_set_point (run_id);

CREATE TABLE zygos.dlmp (
    run_id bigint NOT NULL REFERENCES zygos.run,
    day date NOT NULL,
    period integer NOT NULL,
    start timestamptz NOT NULL,
    bus text NOT NULL,
    energy_price double precision,
    reserve_price double precision,
    reserve_down_price double precision,
    system_price double precision,
    tn_congestion double precision,
    dn_congestion double precision,
    hull_energy_price double precision,
    hull_reserve_price double precision,
    hull_reserve_down_price double precision,
    demand_mw double precision,
    generation_mw double precision,
    unserved_mw double precision,
    reserve_mw double precision,
    reserve_bought_mw double precision,
    reserve_down_mw double precision,
    reserve_down_bought_mw double precision,
    basis text NOT NULL,
    PRIMARY KEY (day, period, bus)
);
CREATE INDEX ON zygos.dlmp (run_id);

CREATE TABLE zygos.dlmp_flow (
    run_id bigint NOT NULL REFERENCES zygos.run,
    day date NOT NULL,
    period integer NOT NULL,
    start timestamptz NOT NULL,
    line text NOT NULL,
    flow_mw double precision,
    limit_mw double precision,
    use double precision,
    shadow_price double precision,
    basis text NOT NULL,
    PRIMARY KEY (day, period, line)
);
CREATE INDEX ON zygos.dlmp_flow (run_id);

CREATE TABLE zygos.dlmp_dispatch (
    run_id bigint NOT NULL REFERENCES zygos.run,
    day date NOT NULL,
    period integer NOT NULL,
    start timestamptz NOT NULL,
    entity text NOT NULL,
    output_mw double precision,
    reserve_mw double precision,
    reserve_down_mw double precision,
    basis text NOT NULL,
    PRIMARY KEY (day, period, entity)
);
CREATE INDEX ON zygos.dlmp_dispatch (run_id);

CREATE TABLE zygos.dlmp_payment (
    run_id bigint NOT NULL REFERENCES zygos.run,
    day date NOT NULL,
    entity text NOT NULL,
    rule text NOT NULL,
    revenue_eur double precision,
    cost_eur double precision,
    make_whole_eur double precision,
    lost_opportunity_eur double precision,
    basis text NOT NULL,
    PRIMARY KEY (day, entity, rule)
);
CREATE INDEX ON zygos.dlmp_payment (run_id);

CREATE TABLE zygos.reference_load (
    run_id bigint NOT NULL REFERENCES zygos.run,
    day date NOT NULL,
    period integer NOT NULL,
    start timestamptz NOT NULL,
    entity text NOT NULL,
    method text NOT NULL,
    baseline_mw double precision,
    status text NOT NULL,
    meter_mw double precision,
    adjustment_mw double precision,
    adjustment_factor double precision,
    reason text,
    days_used text,
    days_rejected text,
    basis text NOT NULL,
    PRIMARY KEY (day, period, entity)
);
CREATE INDEX ON zygos.reference_load (run_id);

CREATE TABLE zygos.qf_daily (
    run_id bigint NOT NULL REFERENCES zygos.run,
    entity text NOT NULL,
    day date NOT NULL,
    samples integer NOT NULL,
    qf double precision,
    instructed integer,
    missing integer,
    late integer,
    bad_quality integer,
    duplicates integer,
    lowest_baseline_mw double precision,
    basis text NOT NULL,
    PRIMARY KEY (day, entity)
);
CREATE INDEX ON zygos.qf_daily (run_id);

CREATE TABLE zygos.qf_test (
    run_id bigint NOT NULL REFERENCES zygos.run,
    entity text NOT NULL,
    day date NOT NULL,
    test text,
    qf double precision,
    outcome text,
    reason text,
    basis text NOT NULL,
    PRIMARY KEY (day, entity)
);
CREATE INDEX ON zygos.qf_test (run_id);

CREATE TABLE zygos.qf_weekly (
    run_id bigint NOT NULL REFERENCES zygos.run,
    entity text NOT NULL,
    day date NOT NULL,
    days integer,
    qf double precision,
    outcome text,
    standing text,
    failed_of_last_six integer,
    withdrawn_on date,
    earliest_retest date,
    warning text,
    basis text NOT NULL,
    PRIMARY KEY (day, entity)
);
CREATE INDEX ON zygos.qf_weekly (run_id);

CREATE TABLE zygos.settlement (
    run_id bigint NOT NULL REFERENCES zygos.run,
    day date NOT NULL,
    period integer NOT NULL,
    start timestamptz NOT NULL,
    entity text NOT NULL,
    provider text,
    kind text,
    flag text,
    market_schedule_mwh numeric,
    meter_mwh numeric,
    baseline_mwh numeric,
    mfrr_mwh numeric,
    mfrr_price numeric,
    mfrr_eur numeric,
    afrr_mwh numeric,
    afrr_price numeric,
    afrr_eur numeric,
    other_mwh numeric,
    other_eur numeric,
    instructed_mwh numeric,
    imbalance_mwh numeric,
    adjustment_mwh numeric,
    final_imbalance_mwh numeric,
    imbalance_price numeric,
    imbalance_eur numeric,
    capacity_mw numeric,
    capacity_eur numeric,
    uplift_1_eur numeric,
    uplift_2_eur numeric,
    uplift_3_eur numeric,
    total_eur numeric,
    version integer NOT NULL,
    basis text NOT NULL,
    PRIMARY KEY (day, period, entity)
);
CREATE INDEX ON zygos.settlement (run_id);

CREATE TABLE zygos.settlement_history (
    run_id bigint NOT NULL REFERENCES zygos.run,
    day date NOT NULL,
    period integer NOT NULL,
    start timestamptz NOT NULL,
    entity text NOT NULL,
    version integer NOT NULL,
    provider text,
    kind text,
    flag text,
    market_schedule_mwh numeric,
    meter_mwh numeric,
    baseline_mwh numeric,
    mfrr_mwh numeric,
    mfrr_price numeric,
    mfrr_eur numeric,
    afrr_mwh numeric,
    afrr_price numeric,
    afrr_eur numeric,
    other_mwh numeric,
    other_eur numeric,
    instructed_mwh numeric,
    imbalance_mwh numeric,
    adjustment_mwh numeric,
    final_imbalance_mwh numeric,
    imbalance_price numeric,
    imbalance_eur numeric,
    capacity_mw numeric,
    capacity_eur numeric,
    uplift_1_eur numeric,
    uplift_2_eur numeric,
    uplift_3_eur numeric,
    total_eur numeric,
    basis text NOT NULL,
    PRIMARY KEY (day, period, entity, version)
);
CREATE INDEX ON zygos.settlement_history (run_id);

CREATE TABLE zygos.settlement_change (
    run_id bigint NOT NULL REFERENCES zygos.run,
    day date NOT NULL,
    period integer NOT NULL,
    start timestamptz NOT NULL,
    entity text NOT NULL,
    version integer NOT NULL,
    figure text NOT NULL,
    before numeric,
    after numeric,
    change numeric,
    basis text NOT NULL,
    PRIMARY KEY (day, period, entity, version, figure)
);
CREATE INDEX ON zygos.settlement_change (run_id);

CREATE TABLE zygos.settlement_version (
    run_id bigint NOT NULL REFERENCES zygos.run,
    day date NOT NULL,
    version integer NOT NULL,
    record integer NOT NULL,
    basis text NOT NULL,
    PRIMARY KEY (day, version)
);
CREATE INDEX ON zygos.settlement_version (run_id);

CREATE TABLE zygos.imbalance_price (
    run_id bigint NOT NULL REFERENCES zygos.run,
    day date NOT NULL,
    period integer NOT NULL,
    start timestamptz NOT NULL,
    system_imbalance_mw numeric,
    system_state text NOT NULL,
    imbalance_price numeric,
    mfrr_price numeric,
    afrr_price numeric,
    voaa_up numeric,
    voaa_down numeric,
    basis text NOT NULL,
    PRIMARY KEY (day, period)
);
CREATE INDEX ON zygos.imbalance_price (run_id);

CREATE TABLE zygos.uplift (
    run_id bigint NOT NULL REFERENCES zygos.run,
    day date NOT NULL,
    period integer NOT NULL,
    start timestamptz NOT NULL,
    account integer NOT NULL,
    cost_eur numeric,
    offtake_mwh numeric,
    unallocated_eur numeric,
    basis text NOT NULL,
    PRIMARY KEY (day, period, account)
);
CREATE INDEX ON zygos.uplift (run_id);

CREATE TABLE zygos.notice (
    run_id bigint NOT NULL REFERENCES zygos.run,
    day date NOT NULL,
    provider text NOT NULL,
    text text NOT NULL,
    basis text NOT NULL,
    PRIMARY KEY (day, provider)
);
CREATE INDEX ON zygos.notice (run_id);

CREATE TABLE zygos.statement (
    run_id bigint NOT NULL REFERENCES zygos.run,
    day date NOT NULL,
    provider text NOT NULL,
    text text NOT NULL,
    basis text NOT NULL,
    PRIMARY KEY (day, provider)
);
CREATE INDEX ON zygos.statement (run_id);
