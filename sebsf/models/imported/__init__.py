"""Code that the readers of CalcHEP and UFO models share.

The module `expressions` parses a formula into a polynomial in λ, g_s and Lorentz factors (`polynomials`). Its
coefficients depend on the model's parameters, and `arithmetic` evaluates them at each point. `checks` refuses
unphysical masses and couplings. Nothing in a model's files is ever run as code.
"""
