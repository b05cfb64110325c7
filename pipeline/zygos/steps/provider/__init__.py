"""A provider's own books: its entities settled at published prices, with no modelled input and no solver.

`ledger` turns the files into each day's input tables. `steps` has the steps that differ from the whole market's, and
`alone` runs them on folders. The rules themselves are those of `zygos_models.settlement`.
"""
