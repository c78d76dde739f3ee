"""Flows, plans and bounds of a steady network, with no expansion in time."""
