"""The one plot widget. A `Figure` says what to draw, and a `Plot` draws it with any painter."""
