"""Economic capital and tail indices under Student t factors."""

PAPER = (
    "Lucas, A., Klaassen, P., Spreij, P. and Straetmans, S. (2002). Tail Behavior of Credit Loss "
    "Distributions for General Latent Factor Models. Working paper."
)
TABLES = ("table_01", "table_02", "table_01_truncated", "table_02_truncated")
FIGURES = ("figure_01", "figure_02")
