"""Futures drawn from a year of a run: their fan, a stress test, and a policy's effect."""
