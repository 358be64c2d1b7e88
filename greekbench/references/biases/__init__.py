"""What a biased method, or a biased scheme, converges to exactly."""
