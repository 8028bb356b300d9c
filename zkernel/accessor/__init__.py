"""The doors for data in memory: `zk.z`, `zk.compute`, `zk.prepare` and `df.gas`."""
