"""Which rows are arcs or nodes, and which column holds what."""
