# Only other kernels call this module: see trees.pxd.
