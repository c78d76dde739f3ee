"""OpenStreetMap: its own files, and Overpass's JSON. Both give an extract, which extract.py makes a map of."""
