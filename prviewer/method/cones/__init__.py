"""The cones as arrays: their algebra, their scalings, and a problem's blocks laid out by kind and order."""
