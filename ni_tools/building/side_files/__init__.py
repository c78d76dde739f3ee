"""The files that flags add to a network. Each module declares its kind for the reader in `columns/side.py`."""
