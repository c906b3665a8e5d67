"""Thermally averaged annihilation cross sections ⟨σv⟩ of the dark particles, with the Sommerfeld effect."""
