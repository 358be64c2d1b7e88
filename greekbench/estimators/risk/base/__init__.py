"""The base class of risk estimators, and the sample of losses that they all read."""
