"""The UAVs, and where they are."""
