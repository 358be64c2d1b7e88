"""The base class of payoffs."""
