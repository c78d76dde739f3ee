"""One thin module for each command. Each imports its work only after its arguments are parsed."""
