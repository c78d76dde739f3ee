"""One module for each of other people's formats."""
