"""The `estimate` command: one quantity to a tolerance, by the best method."""
