"""Rows, numbers and coordinates as people type them."""
