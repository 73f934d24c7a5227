"""Refinement beyond the 32 digits of double-double."""
