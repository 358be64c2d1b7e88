"""The models, one per file, and in `losses/` those of a loss. `base/` has their base classes."""
