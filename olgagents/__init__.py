"""Simulate rational asset bubbles and the business cycles they drive."""

import lazy_loader

# The public names are in __init__.pyi. Loading them late lets the command line start at once.
__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
