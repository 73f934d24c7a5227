"""Large sparse problems, with X held as a factor: X = VV'."""
