"""The release, apart from the package's front page, which imports the API."""

__version__ = "1.4.0"
