"""The integer programs that are written for other solvers."""
