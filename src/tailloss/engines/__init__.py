"""From a portfolio and a model to a loss distribution."""
