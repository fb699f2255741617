"""Batches, the cluster service and the result store."""
