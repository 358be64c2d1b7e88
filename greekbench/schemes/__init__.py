"""Schemes turn random draws into paths. Those here serve more than one model."""
