"""Tables, charts and pages: how results are described, and how they are written."""
