"""Newton centring, path following on the self-dual embedding, and the iterates of both."""
