"""The results of the nodal model. Energy prices are in €/MWh, and reserve prices in € per MW and hour."""

from zygos.tables.columns import DAY, ENTITY, of_type, per_period
from zygos.tables.spec import Column, Table

NODAL_TABLES = (
    per_period(
        "dlmp",
        "Nodal prices: of energy in €/MWh, and of reserve in € per MW and hour.",
        (Column("bus", "text", "Bus", required=True),),
        *of_type(
            "number",
            energy_price="With the commitment fixed",
            reserve_price="The same; blank under `energy_only`",
            reserve_down_price="Blank unless `dlmp.downward` is on",
            system_price="The part of the energy price that all buses share: that of the reference bus",
            tn_congestion="The part that transmission lines cause",
            dn_congestion="The part that distribution lines cause",
            hull_energy_price="From the LP relaxation, which approximates convex-hull pricing",
            hull_reserve_price="The same",
            hull_reserve_down_price="The same",
            demand_mw="Load less net imports and fixed injections",
            generation_mw="Entities' net injection and renewables",
            unserved_mw="Load shed, less forced surplus",
            reserve_mw="Upward reserve sold",
            reserve_bought_mw="What its demand curve buys",
            reserve_down_mw="Downward reserve sold",
            reserve_down_bought_mw="What its demand curve buys",
            loss_part="The part of the energy price that an AC feeder's losses cause",
            voltage_part="The part that its voltage limits cause",
            voltage_pu="Blank except on an AC feeder and at its root",
            reactive_price="Of reactive power on an AC feeder, in € per Mvar and hour",
        ),
    ),
    per_period(
        "dlmp_flow",
        "The lines behind the nodal prices.",
        (Column("line", "text", "Line", required=True),),
        *of_type(
            "number",
            flow_mw="Energy, from `from_bus` to `to_bus`",
            limit_mw="Rating",
            use="The share of it in use, with the reserve that must be deliverable",
            shadow_price="What one more MW of rating would save, in € an hour",
            flow_mvar="Reactive power at `from_bus`, on an AC feeder",
            loss_mw="Blank except on an AC feeder or a DC line",
        ),
        Column("contingency", "text", "Under N-1, the line whose loss would fill this one"),
        Column("contingency_flow_mw", "number", "The flow after that loss"),
    ),
    per_period(
        "dlmp_dispatch",
        "The entities behind the nodal prices.",
        (ENTITY,),
        *of_type(
            "number",
            output_mw="Net injection",
            reserve_mw="Upward reserve",
            reserve_down_mw="Downward reserve",
            output_mvar="Reactive injection, on an AC feeder",
        ),
    ),
    Table(
        "dlmp_payment",
        "Each entity's day under both pricing rules.",
        ("day", "entity", "rule"),
        (
            DAY,
            ENTITY,
            Column("rule", "text", "`ip` or `convex_hull`", required=True),
            *of_type(
                "number",
                revenue_eur="For energy and reserve",
                cost_eur="No-load, start-up and marginal cost",
                make_whole_eur="What the revenue falls short by",
                lost_opportunity_eur="How much more it could have earned at these prices, on a schedule of its own",
            ),
        ),
    ),
)
