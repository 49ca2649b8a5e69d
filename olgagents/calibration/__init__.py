"""The search for parameters at which a model meets targets."""
