"""The order and direction of passes, and the links between them."""
