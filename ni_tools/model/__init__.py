"""The documents as typed, immutable values. No I/O."""
