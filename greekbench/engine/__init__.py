"""Random draws, running moments and shared work. There is no finance here."""
