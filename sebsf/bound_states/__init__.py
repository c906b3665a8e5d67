"""Colour-singlet bound states of a coloured pair: levels, dipole integrals, rates and the four schemes."""
