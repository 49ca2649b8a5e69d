"""A scenario over a grid of parameters and many seeds."""
