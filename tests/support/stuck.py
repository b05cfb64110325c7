"""A real solve that does not end: a market split problem of Cornuéjols and Dawande, on which branching takes days."""

import os

import highspy
import numpy as np


def solve_for_ever(says_so):
    """Its process's number is written to the file `says_so` just before HiGHS takes over."""
    weights, solver = np.random.default_rng(0).integers(0, 100, (8, 70)), highspy.Highs()
    solver.silent()
    solver.setOptionValue("threads", 1)
    chosen = [solver.addBinary() for _ in range(weights.shape[1])]
    for row in weights.tolist():
        solver.addConstr(sum(weight * each for weight, each in zip(row, chosen, strict=True)) == sum(row) // 2)
    says_so.with_suffix(".draft").write_text(str(os.getpid()))
    says_so.with_suffix(".draft").replace(says_so)
    solver.run()
    raise AssertionError("it was solved")
