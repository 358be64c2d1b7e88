"""What payoffs are composed of."""
