"""Check a run against the conditions of an equilibrium.

`frames`, `budgets` and `markets` use none of the solver's or the agents' code, so they can
disagree with both. `plans` needs the solver, since expected paths are not stored.
"""
