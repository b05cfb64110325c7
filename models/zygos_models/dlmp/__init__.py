"""Nodal prices of energy and deliverable reserve across the transmission grid and its feeders.

The model is that of a 2025 NTUA thesis on energy and reserve co-optimisation in transmission and distribution
networks, after the inscribed-boxes method of Ruan, Papavasiliou and Madani. "The thesis" in this package is that one.
Its constraints are in section 4.1.4, and its objective in section 4.1.5.

Begin at `solve`. `model` has the entities and the balances, `limits` what the network allows, and `rows` the prices.
`contingencies` (N-1), `branch_flow` and `ac_limits` (AC feeders) go beyond the thesis.
"""
