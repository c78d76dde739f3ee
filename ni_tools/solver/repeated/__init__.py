"""The engine for a steady network with few zones, whose flow over time is one static flow, sent again and again."""
