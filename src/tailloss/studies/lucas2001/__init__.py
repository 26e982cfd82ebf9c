"""The limit law of credit losses with rating migration."""

PAPER = (
    "Lucas, A., Klaassen, P., Spreij, P. and Straetmans, S. (2001). An analytic approach to credit "
    "risk of large corporate bond and loan portfolios. Journal of Banking & Finance 25, 1635–1664."
)
TABLES = (*(f"table_{number:02d}" for number in range(1, 5)), "tail_indices", "convergence")
FIGURES = tuple(f"figure_{number:02d}" for number in range(1, 8))
