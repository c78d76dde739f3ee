"""Reports. `content.py` and the picture modules decide what is shown; the others each draw it one way."""
