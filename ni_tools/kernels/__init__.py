"""Compiled loops over arrays. They know no names, do no I/O, and release the GIL."""
