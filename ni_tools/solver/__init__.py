"""The search for the worst plan at one budget, in arrays. `choice.py` picks one of three engines."""
