"""Work out which loaded code a class can reach, and reduce that code to a hash."""
