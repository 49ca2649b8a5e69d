"""Larin's (2016) life-cycle economy with a traded bubble."""
