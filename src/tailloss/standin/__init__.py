"""The seeded generator of the synthetic stand-in data."""
