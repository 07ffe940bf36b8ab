"""Coverage patterns. Each is `cover(water, entry, exit, vehicle)`."""
