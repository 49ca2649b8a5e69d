"""Households who know the risks. docs/crash-risk.md gives the equilibrium and the method.

As in Krusell and Smith (1998), a few summaries stand for the distribution of wealth. Consumption
rules in those are found by time iteration on Carroll's (2006) endogenous grid.
"""
