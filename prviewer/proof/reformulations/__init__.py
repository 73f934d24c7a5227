"""Exact changes of a problem's form, each a `Reformulation`. A proof about the one form holds of the other."""
