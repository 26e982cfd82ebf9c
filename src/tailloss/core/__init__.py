"""What every other package speaks of: positions, a portfolio, a model and a loss."""
