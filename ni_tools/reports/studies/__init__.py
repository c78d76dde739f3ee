"""Several runs together: their table, their performance profile, and their traces."""
