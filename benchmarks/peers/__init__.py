"""Other simulators on the benchmark workloads. Each `*_peer` module lists its `CONTENDERS`."""
