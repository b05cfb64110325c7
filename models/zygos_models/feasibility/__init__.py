"""Infeasible market schedules: RAAEY decision E-180/2025, methodology version 5.0.

`check` finds the violations, by reading the schedule. `repair` finds the nearest feasible schedule, by optimisation.
The two share no logic, so that each tests the other. Periods are numbered from 1 here; 0 is the day before's last.
In the docstrings, MS[t] is the market schedule in period t.
"""
