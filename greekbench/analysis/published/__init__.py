"""Judge a source's printed numbers and claims against our runs."""
