"""What every model shares: errors, parameters, runs, random streams and statistics."""
