"""Check a run against the conditions of an equilibrium.

`frames`, `budgets` and `markets` use none of the solver's or the agents' code, so they can
disagree with both. `plans` and `risks` need the solvers, since expected futures are not stored.
"""
