"""The makers of triangles. Each is `triangulate(outline, min_angle_deg, progress)`."""
