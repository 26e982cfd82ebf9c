"""Two books side by side: what is the same in both, what changed, and why."""
