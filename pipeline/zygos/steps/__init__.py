"""The market's steps, each a pure function from tables and settings to tables, notes and a solver report.

`day` declares them, and `memory` runs them without a database. A step's folder holds the step, the building of its
model's case and, in `alone`, what its file command adds. The rules themselves belong in `zygos_models`, and anything
that knows Postgres in `zygos.store`.
"""
