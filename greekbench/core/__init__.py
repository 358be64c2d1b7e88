"""What all the mathematics shares: jets, settings, quantities and sample moments."""
