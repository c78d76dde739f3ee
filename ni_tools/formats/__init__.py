"""One module for each file format. `reading.py` and `writing.py` choose among them."""
