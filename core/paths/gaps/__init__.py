"""Finding the water that a path leaves unseen, and seeing it at the least cost."""
