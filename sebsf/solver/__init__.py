"""Joins models, rates and cosmology into results."""
