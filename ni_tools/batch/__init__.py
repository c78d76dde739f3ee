"""Many solves, on local processes or a Dask cluster."""
