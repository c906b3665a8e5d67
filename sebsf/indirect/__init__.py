"""Indirect detection: today's σv for each final state (`channels`), and the continuum and line sums (`signals`)."""
