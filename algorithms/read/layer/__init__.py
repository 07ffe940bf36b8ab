"""Any layer as arrays of shapes, and the frame that they are moved into."""
