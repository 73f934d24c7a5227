"""Reductions to a well-scaled problem with real cones and independent constraints, and postsolve."""
