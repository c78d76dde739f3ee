"""A network as the arrays that solvers see: its links, and from those the steady graph or the expanded one."""
