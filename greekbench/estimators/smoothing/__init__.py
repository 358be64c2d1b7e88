"""What the methods share that put a smooth curve in place of a payoff's step."""
