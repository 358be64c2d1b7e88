"""The base classes of estimators, and the block of paths that they all read."""
