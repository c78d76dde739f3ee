"""The protection whose worst attack leaves most, on arrays. docs/method.md explains the search."""
