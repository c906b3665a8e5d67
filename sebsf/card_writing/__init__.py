"""Writes a computed point as a parameter card for MadGraph or SModelS.

`dmsimpt` or a UFO model gives the card's input parameters, `spectrum` the dark particles with their decays, and
`production` the LHC cross sections. `slha` formats them, and `writing` joins these steps for one result.
"""
