"""Check that a run is an equilibrium, and draw random economies for property tests."""

import lazy_loader

# Only the strategies need hypothesis, so they are loaded when first used.
__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
