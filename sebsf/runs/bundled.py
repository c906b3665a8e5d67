"""Users' Snakefiles import the path of ours from here."""

from sebsf.workflow.bundled import BUNDLE, SNAKEFILE

__all__ = ["BUNDLE", "SNAKEFILE"]
