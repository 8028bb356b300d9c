"""The doors for data in memory: `zk.z`, `zk.compute`, and `df.gas` on pandas and on Dask."""
