"""Particles, vertices and the models that supply them."""
