"""Monte Carlo sensitivity experiments, checked against exact values and the literature."""

__version__ = "0.1.0"

__all__ = ["__version__"]
