"""Score, judge and run agents on a Dask cluster."""
