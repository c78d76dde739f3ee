"""One problem at one budget, in arrays. `engines/choice.py` is the way in."""
