"""How long it takes until an amount has arrived, against the worst plan. search.py is the way in."""
