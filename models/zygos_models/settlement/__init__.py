"""Balancing energy and imbalance, per entity and quarter-hour (Balancing Market Rulebook, chapters 19 and 20).

Some of these rules are assumptions; docs/rules.md says which. No result is IPTO's official settlement.
"""
