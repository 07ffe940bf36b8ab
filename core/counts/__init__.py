"""Counting from transects: their design, sightings, and the estimate."""
