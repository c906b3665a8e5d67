"""The commands of `sebsf`. Their docstrings are their help."""
