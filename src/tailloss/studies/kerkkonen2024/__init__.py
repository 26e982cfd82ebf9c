"""The Vasicek distribution at default probabilities implied by credit default swaps."""

PAPER = (
    "Kerkkonen, T. (2024). The Vasicek Credit Risk Model and CDS Default Probabilities in "
    "Portfolio Loss Distribution Analysis. Bachelor's thesis, University of Turku."
)
TABLES = tuple(f"table_{number:02d}" for number in range(1, 6))
FIGURES = tuple(f"figure_{number:02d}" for number in range(1, 6))
