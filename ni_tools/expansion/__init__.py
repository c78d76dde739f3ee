"""From a Network to the arrays that solvers see: links, their copies in time, a flow graph, a problem."""
