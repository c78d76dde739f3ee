"""Real time and periods. `choice.py` settles a file's units, and `cutting.py` cuts a network into periods."""
