"""The survey area, the land and the no-fly zones."""
