"""The user's input: the settings of a parameter point, their validation, and the user's own cross sections."""
