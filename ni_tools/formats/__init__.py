"""Bytes to tables and documents, and back. A reader says what the file says, and decides nothing."""
