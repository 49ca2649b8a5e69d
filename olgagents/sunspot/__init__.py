"""Kollmann's (2019, 2022) sunspot economies."""
