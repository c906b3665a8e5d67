"""Read users' input files (YAML, tables of points, published curves), whichever program wrote them."""
