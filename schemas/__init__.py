"""The published JSON schemas, which are installed as ni_tools.schemas."""
