"""How long it takes until an amount has arrived, against the worst plan. clearance.py is the way in."""
