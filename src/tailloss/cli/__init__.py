"""The tailloss command."""
