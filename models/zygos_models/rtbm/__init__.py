"""The real-time market for mFRR energy. Sections and equations are those of IPTO's manual on aFRR and mFRR.

`rolling` runs the day. For each period, `state` and `course` find where every entity stands, `plan` on what terms it
can be moved, and `reference` what of a move is activation. `clearing` solves the `constraints`. `instructions`,
`prices`, `areas` and `availability` record the outcome, and `audit` checks it with none of that code.
"""
