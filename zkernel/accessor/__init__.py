"""`df.gas`, on pandas and on Dask."""
