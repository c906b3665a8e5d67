"""The rates at which coloured and colourless dark particles turn into each other."""
