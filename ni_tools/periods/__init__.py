"""Cuts real time into periods. `in_periods`, in cutting.py, takes a network and gives a network."""
