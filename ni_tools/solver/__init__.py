"""Plans and bounds. `questions.py` is the way in; the other modules each hold one idea."""
