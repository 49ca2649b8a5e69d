"""Compiled loops of the life-cycle economy: arrays in, arrays out."""
