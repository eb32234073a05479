"""Finding a bifurcation diagram in floats. Nothing here is proved."""
