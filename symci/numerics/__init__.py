"""Numbers from circuits: floats, balls, and thresholds."""
