"""The flows that maps and layers show."""
