"""Non-compliance charges (Balancing Market Rulebook, chapter 22), for a calendar month.

`incidents` finds and prices late starts, deviations from instructions and infeasible schedules. `systematic` has the
monthly tests of suppliers and renewables. The regulator sets the parameters, and none has a default here: without them
there are quantities and no amounts. An amount is negative, as every debit is.
"""
