"""Estimators of risk measures. Each reads one whole sample of losses."""
