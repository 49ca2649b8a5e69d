"""Bayesian estimation of the stock-bubble model, from the data to the saved chains."""
