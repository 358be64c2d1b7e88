"""The payoffs. Each is composed of the `parts/`: what it watches, pays and is knocked by."""
