"""What the engines in `repeated/` and `homes/` share. In both a strike is a delay, so time need not be expanded."""
