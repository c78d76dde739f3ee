"""What to build: the search over choices, and the two ways to judge one."""
