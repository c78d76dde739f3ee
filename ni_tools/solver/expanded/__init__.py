"""The engine that takes any network, by copying it for each period."""
