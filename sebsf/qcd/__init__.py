"""QCD ingredients: the running coupling α_s, the running quark masses, and the SU(3) colour algebra."""
