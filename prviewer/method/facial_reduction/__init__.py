"""The way back from a face: a point that is in the cone there is completed to one of the whole cone."""
