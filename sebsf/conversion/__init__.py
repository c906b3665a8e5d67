"""The rates at which dark species turn into each other, by decays and by scatterings on the plasma."""
