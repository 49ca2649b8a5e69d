"""The compiled loops of the extended path."""
