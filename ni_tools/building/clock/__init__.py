"""The units of a file's times and rates. `choice.py` is the way in."""
