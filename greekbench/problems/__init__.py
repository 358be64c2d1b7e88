"""What an experiment asks: a model with a payoff, or with a risk measure."""
