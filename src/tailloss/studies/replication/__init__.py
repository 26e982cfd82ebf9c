"""What gathers the studies: the scorecard, and the sections of their report."""

EVIDENCE = ("wrong_models", "stand_in_spread", "scenario_counts", "thesis_noise")
TABLES = ("scorecard_summary", *EVIDENCE)
FIGURES = ()
