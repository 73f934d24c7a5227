"""The nearby problem that rounded data stand for. Nothing here is a proof about the data as written."""
