"""Plane geometry on arrays of points and on shapely shapes."""
