# Only other kernels call this module: see knapsack.pxd.
