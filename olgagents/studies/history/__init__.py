"""The bubble's history, inferred from output and wealth."""
