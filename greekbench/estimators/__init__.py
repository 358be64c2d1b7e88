"""The estimators for payoffs, one method per file. `risk/` has those for risk measures."""
