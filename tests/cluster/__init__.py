"""Sweeps across shards and MPI ranks."""
