"""The compiled inner loops. Importing one of them imports Numba, which is slow."""
