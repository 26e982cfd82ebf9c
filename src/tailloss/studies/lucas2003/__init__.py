"""Tail theorems for general latent factor models."""

PAPER = (
    "Lucas, A., Klaassen, P., Spreij, P. and Straetmans, S. (2003). Tail behaviour of credit loss "
    "distributions for general latent factor models. Applied Mathematical Finance 10, 337–357."
)
TABLES = ("tail_indices", "theorem_1", "theorem_6")
FIGURES = ("figure_01",)
