"""Indirect detection: `channels` computes today's σv for each final state, and `signals` the continuum and line sums.
"""
