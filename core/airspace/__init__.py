"""Where a UAV may fly, and its ways there."""
