"""Loss laws of infinitely fine portfolios."""
