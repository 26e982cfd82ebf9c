"""What gathers the studies: the scorecard, and the sections of their report."""
