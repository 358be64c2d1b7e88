"""From a config's bytes to numbers and components, each with its place in the file."""
