"""The portfolio that the engines take."""
