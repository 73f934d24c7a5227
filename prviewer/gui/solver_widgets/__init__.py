"""Widgets for the bridges: solver parameters, PDLP's log and the summary of a batch."""
