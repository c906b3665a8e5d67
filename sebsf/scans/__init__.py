"""From a scan file to a checked scan: its models, its points and its figures."""
