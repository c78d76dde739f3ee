"""Which column holds what. Every foreign format becomes a table of arcs and one of nodes."""
