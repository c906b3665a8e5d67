"""The plasma and the Boltzmann equations."""
