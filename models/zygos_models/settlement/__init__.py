"""Balancing energy, capacity, imbalance and uplift (Balancing Market Rulebook, chapters 19 and 20).

`amounts.settle` is the way in, and reads as the order of the rules. Each rule takes a frame with a row per entity and
period, and works on whole columns, so that a month of a large provider takes seconds.

Some of these rules are assumptions; docs/settlement.md says which. No result is IPTO's official settlement.
"""
