"""Base rates, spreads and transition matrices as people save them: wide or long, in any unit."""

from tailloss.inputs.rating_tables.base_rates import read_base_rates
from tailloss.inputs.rating_tables.spreads import read_spreads
from tailloss.inputs.rating_tables.transitions import read_transitions

__all__ = ["read_base_rates", "read_spreads", "read_transitions"]
