"""Households who know the risks. docs/crash-risk.md gives the equilibrium and the method."""
