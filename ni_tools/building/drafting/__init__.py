"""From each kind of contents to a draft. Every table of arcs goes through `arcs.py`."""
