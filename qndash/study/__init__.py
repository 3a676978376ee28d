"""Studies: the spec, its runner, the store, and the reading and writing of results."""
