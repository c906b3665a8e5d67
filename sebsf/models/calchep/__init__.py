"""Models in the format of CalcHEP (Belyaev, Christensen and Pukhov, arXiv:1207.6082). Nothing in them is run."""
