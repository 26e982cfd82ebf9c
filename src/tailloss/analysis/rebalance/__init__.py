"""The smallest sale that brings a book within its limits."""
