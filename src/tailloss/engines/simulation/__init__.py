"""Monte Carlo for every model, plain or by importance sampling."""
