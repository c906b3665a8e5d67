"""The solver: it combines a model, its rates and the Boltzmann equations into results such as the relic density.

The formulas for the rates are in other packages, such as `annihilation` and `bound_states`.
"""
