"""The subcommands of the program `sebsf`. The docstring of each command is the text of its --help."""
