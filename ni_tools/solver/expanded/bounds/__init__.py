"""Lower bounds on a part of the search space."""
