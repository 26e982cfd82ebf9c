"""The loss distribution of a finite portfolio, without sampling. See docs/exact.md."""
