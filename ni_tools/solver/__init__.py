"""One problem at one budget, in arrays. `methods.py` is the way in."""
