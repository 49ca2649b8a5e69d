"""The live dashboard of the life-cycle economy, served by Solara."""
