"""Sommerfeld factors and thermal averages of annihilation."""
