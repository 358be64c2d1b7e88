"""Models turn random inputs into paths, and say what else they can offer."""
