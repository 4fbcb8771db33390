"""Times spatialcore beside its peers. Run it with scripts/benchmark.sh."""
