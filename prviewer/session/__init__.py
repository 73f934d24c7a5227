"""A run's records to and from HDF5, its checkpoints, and the bundled examples."""

FILE_FORMAT = "prviewer session"
FILE_VERSION = 3
"""Raised when an older reader would misread the layout. Every released version stays readable."""

ENCODING = ("utf-8", "surrogatepass")  # a name that came from the file system may hold surrogates

ABSENT = -1
"""An index that points at nothing."""
