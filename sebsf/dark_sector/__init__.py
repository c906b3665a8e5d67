"""The input of every rate: a model's dark particles with their masses and couplings, and the choices of method."""
