"""What a user chooses: the settings of a point, their checks, and physics of their own."""
