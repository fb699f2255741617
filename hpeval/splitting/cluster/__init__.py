"""Run task graphs on Dask's distributed scheduler. Nothing imports this unless a cluster is asked for."""
