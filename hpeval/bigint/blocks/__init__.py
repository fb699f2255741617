"""Integers and text that are kept in blocks, on a disk or on the workers of a cluster."""
