"""The library that users call."""
