"""Sample statistics, with their standard errors, that several risk estimators use."""
