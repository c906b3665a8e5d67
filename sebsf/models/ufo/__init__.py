"""This package reads models in the Universal FeynRules Output, or UFO (Degrande et al., arXiv:1108.2040).

A UFO is a Python package, but it is never imported or run. The module `files` reads its definitions from the syntax
tree. `parameters` turns its expressions into polynomials in λ and g_s, and `vertices` rewrites its Feynman rules in our
conventions, with the help of `lorentz` and `colour`. At each parameter point, `sectors` finds the dark sector, and
`model` computes the masses and couplings.
"""
