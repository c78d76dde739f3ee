"""From real times to periods."""
