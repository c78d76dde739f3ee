"""Whole files in and out, with the formats that need the time expansion."""
