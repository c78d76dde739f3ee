"""From what a file says, and the user's flags, to a network. `steps.py` is the way in."""
