"""Flows, plans and bounds of a steady network with a supply at many junctions, or with departure curves."""
