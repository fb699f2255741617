"""Recipes and formula files, read into expressions."""
