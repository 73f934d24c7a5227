"""A linear program in exact fractions: its vertices, and the ranges over which a basis holds."""
