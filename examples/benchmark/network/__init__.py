"""Networks to run on: one that is projected, and one that is real."""
