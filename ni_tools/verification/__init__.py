"""Rechecks results and proofs from a second reading of the model. It shares no code with the solver."""
