"""From real times to periods. `choice.py` is the way in."""
