"""The live dashboard of the life-cycle economy, on Mesa's SolaraViz."""
