"""The dark-matter models, built in or read from CalcHEP and UFO files, with their particles, vertices and cards."""
