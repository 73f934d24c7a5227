"""The stages of a run. `table.py` has their order, and when each applies."""
