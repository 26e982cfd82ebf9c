"""Parameters estimated from data: the PCA of prices, and fits to default history."""
