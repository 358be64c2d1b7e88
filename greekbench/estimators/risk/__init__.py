"""The estimators for risk measures, one method per file. Each reads a whole sample of losses."""
