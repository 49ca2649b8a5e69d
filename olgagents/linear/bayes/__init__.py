"""Bayesian estimation: priors, observables, the posterior, its mode and its chains."""
