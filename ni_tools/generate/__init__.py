"""Seeded grids, and the thesis's test networks."""
