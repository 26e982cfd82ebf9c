"""Every number of the report on a book."""
