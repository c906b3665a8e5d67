"""Tree-level amplitudes of 2 → 2 processes and two-body decays, computed numerically from a model's vertices.

Each Feynman diagram is a product of three factors, which are computed separately:

    M = Σ_diagrams (couplings and propagator) × (colour tensor) × (numerator for the given spins)

The module `diagrams` finds the diagrams of a process, and `colour` expands their colour tensors in a basis.
`numerators` does their spin algebra once, and records it as a list of multiplications and additions (a `tape`).
`families` combines the three factors for all processes that have the same external masses and spins. `squares` then
evaluates Σ |M|² at phase-space points, and `averages` averages it over the scattering angle.
"""
