"""From --projects, --widen and --reverse to the projects of a network."""
