"""An incremental CDCL solver with Gauss-Jordan elimination, for other kernels to build on."""
