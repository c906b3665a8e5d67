"""Read a YAML scan file, check it, and turn it into scans: their models, parameter points and figures."""
