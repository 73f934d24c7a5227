"""Kanoh and Yoshise's projection and rescaling, and the predictor that aims its probes."""
