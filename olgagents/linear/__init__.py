"""Log-linear models: stochastic growth and the stock-bubble DSGE."""
