"""Directions, lanes, speeds, access and classes: one set of rules for every format."""
