"""The thermodynamics of the Standard Model plasma, and the Boltzmann equations for the abundance of dark matter."""
