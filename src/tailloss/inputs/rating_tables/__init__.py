"""Spreads and transition matrices as people save them: wide or long, and in any unit."""

from tailloss.inputs.rating_tables.spreads import read_spreads
from tailloss.inputs.rating_tables.transitions import read_transitions

__all__ = ["read_spreads", "read_transitions"]
