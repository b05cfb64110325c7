"""The reference site's grid. It is invented: twelve regions on a 400 kV backbone, and three small feeders."""

from itertools import pairwise

Row = dict[str, object]

# Bus, and its weights for load, renewables, imports and the reserve demand curve.
_REGIONS = [
    ("ATTICA", 3600, 4, 0, 2),
    ("THESSALONIKI", 1700, 11, 6, 1),
    ("THRACE", 600, 12, 2, 0),
    ("KOZANI", 400, 13, 1, 0),
    ("EPIRUS", 400, 5, 3, 0),
    ("THESSALY", 800, 12, 0, 0),
    ("ACHELOOS", 500, 8, 0, 0),
    ("VIOTIA", 800, 14, 0, 0),
    ("EVIA", 300, 8, 0, 0),
    ("KORINTHOS", 400, 4, 0, 0),
    ("MEGALOPOLI", 300, 6, 0, 0),
    ("PATRAS", 400, 3, 0, 0),
]
# Ends, reactance in p.u. on 100 MVA, MW.
_BACKBONE = [
    ("THRACE", "THESSALONIKI", 0.022, 1900),
    ("THESSALONIKI", "KOZANI", 0.011, 2200),
    ("THESSALONIKI", "THESSALY", 0.030, 1100),
    ("KOZANI", "THESSALY", 0.012, 2400),
    ("KOZANI", "EPIRUS", 0.035, 1000),
    ("EPIRUS", "ACHELOOS", 0.020, 1100),
    ("THESSALY", "ACHELOOS", 0.028, 1000),
    ("THESSALY", "VIOTIA", 0.012, 2400),
    ("ACHELOOS", "VIOTIA", 0.020, 1400),
    ("ACHELOOS", "PATRAS", 0.018, 1100),
    ("VIOTIA", "ATTICA", 0.005, 3000),
    ("VIOTIA", "EVIA", 0.014, 1100),
    ("EVIA", "ATTICA", 0.012, 1300),
    ("ATTICA", "KORINTHOS", 0.010, 1500),
    ("KORINTHOS", "MEGALOPOLI", 0.015, 1200),
    ("MEGALOPOLI", "PATRAS", 0.020, 1100),
]
# Name, the bus it hangs from, its lines' ratings in MW from the head outwards, and whether a tie closes a loop.
# A has room for all of its engine's output and reserve; B and C do not.
_FEEDERS = [
    ("FEEDER_A", "ATTICA", [20, 15, 12, 10, 6, 6], False),
    ("FEEDER_B", "THESSALY", [20, 15, 10, 6, 14, 6], False),
    ("FEEDER_C", "PATRAS", [20, 4, 4, 4, 3, 3], True),
]


def buses() -> list[Row]:
    """The rows of `buses`: one for each region, and a chain for each feeder."""
    shares = ("load_share", "res_share", "import_share", "ordc_share")
    rows: list[Row] = [
        {"bus": name, "level": "transmission", **dict(zip(shares, weights, strict=True))} for name, *weights in _REGIONS
    ]
    return rows + [
        {"bus": f"{name}_{n}", "level": "distribution", "load_share": 0.8, "load_mvar": 0.26}
        for name, _, ratings, _ in _FEEDERS
        for n in range(1, len(ratings) + 1)
    ]


def lines() -> list[Row]:
    """The rows of `lines`: the backbone, each feeder's chain, and the tie of a meshed feeder."""
    found = list(_BACKBONE)
    for name, root, ratings, meshed in _FEEDERS:
        chain = [root, *(f"{name}_{n}" for n in range(1, len(ratings) + 1))]
        found += [(near, far, 0.4, mw) for (near, far), mw in zip(pairwise(chain), ratings, strict=True)]
        if meshed:
            found.append((chain[1], chain[-1], 0.6, 4))
    return [
        {"line": f"{a}-{b}", "from_bus": a, "to_bus": b, "reactance_pu": x, "limit_mw": mw}
        | ({"resistance_pu": x / 2} if b.startswith("FEEDER") else {})
        for a, b, x, mw in found
    ]
