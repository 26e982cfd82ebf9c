"""A bond's value by rating, and the ladders of loss that follow from it."""
