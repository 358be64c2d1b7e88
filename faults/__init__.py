"""Planted bugs, which show that the tests and `check` can fail."""
