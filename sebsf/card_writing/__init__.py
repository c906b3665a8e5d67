"""Writes a parameter point, once its relic density is computed, as a parameter card for MadGraph or SModelS.

The card's input parameters come from the module `dmsimpt`, or from the user's UFO model. The module `spectrum` gives
the dark particles with their decays, and `production` the LHC cross sections. `slha` formats them, and `writing` calls
these modules in turn.
"""
