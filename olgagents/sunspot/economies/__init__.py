"""Kollmann's economies, a module each, and the equations that they share."""
