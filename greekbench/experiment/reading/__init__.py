"""Parse a config into numbers and components, keeping each value's line for error messages."""
