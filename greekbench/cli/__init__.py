"""The command line. `app` declares the commands and flags; the other modules carry them out."""
