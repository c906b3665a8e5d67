"""Bound states of coloured pairs: their levels, dipole integrals, rates, widths and effect on annihilation."""
