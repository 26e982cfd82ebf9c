"""The writers: one description of a table, a chart or a page, in every format."""
