"""Tail risk of bond portfolios."""
