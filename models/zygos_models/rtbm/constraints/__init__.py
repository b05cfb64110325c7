"""The constraints of the mFRR problem, a function for each family of equations in IPTO's manual.

Each function declares its rows once a day, and returns a `Family` that bounds them in every run. In the inequalities,
`h` is a period of the horizon, and power is net injection in MW.
"""
