"""The one flow of an evacuation, from which its times, its chart and its map come. `flow.py` is the way in."""
