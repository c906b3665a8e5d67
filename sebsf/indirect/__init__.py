"""Annihilation today: `channels` has σv of each final state, and `signals` the two sums that limits apply to."""
