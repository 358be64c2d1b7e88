"""Models of a loss without time, for risk measures. One per file."""
