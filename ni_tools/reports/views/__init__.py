"""How each kind of document is shown. base.py has what a view must give."""
