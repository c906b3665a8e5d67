"""From a result back to the collider: cards for MadGraph and SModelS.

`dmsimpt` and a UFO model give the inputs of a card, `spectrum` gives its dark states with their
decays, `slha` lays both out, and `writing` joins them for one row of results.
"""
