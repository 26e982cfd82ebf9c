"""From files and frames to a `Portfolio`, and to the other inputs of a model."""
