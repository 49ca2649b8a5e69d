"""Households who know the risks. docs/crash-risk.md gives the equilibrium and the method.

As in Krusell and Smith's method, a few summaries stand for the distribution of wealth. Consumption
rules in those are found by time iteration on an endogenous grid, as in Carroll's.
"""
