"""Bytes to text, and text to cells and JSON values."""
