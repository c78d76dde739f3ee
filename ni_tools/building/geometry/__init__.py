"""Points and lines on the earth: systems, lengths, junctions and districts."""
