"""Compiled loops. Their innermost run over many households or states, on vector instructions."""
