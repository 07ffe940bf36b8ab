"""Strata, sightings, and the pictures that those come from."""
