"""The households, their cohorts and their trade in the bubble."""
