"""Reports. `views/` and `pictures/` decide what is shown, and `rendering.py` is the way in."""
