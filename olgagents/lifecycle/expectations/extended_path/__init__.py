"""Larin's method: households plan as if no more surprises will come."""
