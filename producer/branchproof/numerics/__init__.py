"""Float approximations: the equations in cosine modes, and Newton's method on them."""
