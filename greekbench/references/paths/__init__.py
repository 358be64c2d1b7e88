"""What a method's sample should be on each path, from bumps of freshly built models."""
