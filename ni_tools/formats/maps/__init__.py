"""Points and lines on the earth: reading them, measuring them, and joining lines by their ends."""
