"""The functions of extensions.yaml. Cross sections are in GeV⁻²."""

import numpy as np


def with_k_factor(v, tree, point):
    """σ(v) of one channel: the tree level times a constant."""
    return 1.3 * tree


def p_wave(T, point):
    """A further term of ⟨σ_eff v⟩: σv = b v², whose thermal average is 6 b T/m_X."""
    return 6 * point.lam**4 / (16 * np.pi * point.m_X**2) * T / point.m_X
