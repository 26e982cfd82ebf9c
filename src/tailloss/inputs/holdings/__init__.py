"""From rows read to one row per issuer, with an account of every row."""
