"""What users ask of a network. Here names meet arrays, and `answer.py` is the way in."""
