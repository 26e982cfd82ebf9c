"""Tables, figures and findings for any portfolio."""
