"""A copy of each link for each period, the flow graph of those copies, and the strikes on it."""
