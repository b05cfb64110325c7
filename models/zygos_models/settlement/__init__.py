"""Balancing energy, capacity, imbalance and uplift (Balancing Market Rulebook, chapters 19 and 20).

Some of these rules are assumptions; docs/settlement.md says which. No result is IPTO's official settlement.
"""
