"""Payoffs, each of the form g(S)·1{h(S) ≥ 0}."""
