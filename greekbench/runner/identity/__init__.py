"""Find all the loaded code that a class can call, and hash it.

The hash is part of each stored run's key, so a run is simulated again when its code changes.
"""
