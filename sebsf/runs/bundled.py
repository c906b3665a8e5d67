"""Provides `SNAKEFILE`, the path of sebsf's Snakefile, for users who load it as a module of their own workflow."""

from sebsf.workflow.bundled import BUNDLE, SNAKEFILE

__all__ = ["BUNDLE", "SNAKEFILE"]
