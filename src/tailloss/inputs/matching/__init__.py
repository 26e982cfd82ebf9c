"""Deciding which names belong to one issuer."""
