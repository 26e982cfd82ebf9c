"""The one-factor loss distribution of a finite portfolio, without sampling."""
