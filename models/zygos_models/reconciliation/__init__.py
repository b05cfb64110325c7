"""Comparing a received statement with a provider's own settlement, and working out why they differ.

`agreement` says what rounding can account for. `guesses` has what may have happened, each as a settlement made
otherwise. `causes` gives a difference the first guess that reproduces the received figure.
"""
