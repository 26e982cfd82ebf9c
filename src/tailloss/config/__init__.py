"""The settings: their schema, and how layers of them are merged."""
