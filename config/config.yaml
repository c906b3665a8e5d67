# yaml-language-server: $schema=scan.schema.json
# The default scans, which `make` runs. docs/scan-files.md explains every key.
scans:
  # Figure 3 of the SE+BSF4DM paper: the effective cross section in each scheme.
  figure-3:
    model: F3SuR
    m_X: 1000
    delta: 0
    lambda: 0.01
    sommerfeld: [false, true]
    scenario: [none, no_transition, efficient_transition, ionization_equilibrium, full]
    n: [1, 2, 3, 4, 5, 15]
    x: {from: 10, to: 1.0e+6, points: 81, spacing: log}
    figures: [{kind: schemes, name: figure-3}]

  # Its Figure 4: the same with a mass splitting.
  figure-4:
    model: F3SuR
    m_X: 1000
    delta: [0, 0.0001, 0.001, 0.01, 0.1]
    lambda: 0.01
    scenario: full
    n: 15
    x: {from: 10, to: 1.0e+6, points: 161, spacing: log}
    figures: [{kind: rates, lines: delta, name: figure-4}]

  # The relic density over all five axes.
  F3SuR:
    model: F3SuR
    m_X: {from: 250, to: 8000, points: 11, spacing: log}
    delta: {from: 0.001, to: 0.1, points: 9, spacing: log}
    lambda: [0.01, 0.1, 0.3, 0.6, 1, 2, 3]
    scenario: [none, no_transition, full]
    n: [1, 3, 5]

  # The coupling that gives the observed abundance, with conversion-driven freeze-out below the boundary.
  relic-plane:
    model: F3SuR
    m_X: {from: 250, to: 4000, points: 21}
    delta_m: {from: 2, to: 300, points: 25, spacing: log}
    lambda: relic
    sommerfeld: [false, true]
    scenario: [none, full]
    conversion: true
    figures: [plane]

  # The same coupling, with direct detection, indirect detection and the LHC. All four limits are MADE UP.
  all-constraints:
    model: F3SuR
    m_X: {from: 100, to: 4000, points: 15, spacing: log}
    delta: {from: 0.02, to: 4, points: 15, spacing: log}
    lambda: relic
    direct_detection: true
    indirect_detection: true
    lhc: 13
    figures:
      - kind: plane
        name: plane
        x: m_X
        y: delta
        title: F3SuR, with limits that are all made up
        limits:
          - {file: examples/made-up-si-limit.txt, kind: SI, label: made-up SI}
          - {file: examples/made-up-continuum-limit.txt, kind: continuum, label: made-up dwarfs}
          - {file: examples/made-up-line-limit.txt, kind: line, label: made-up line}
          - {file: examples/made-up-jets-limit.csv, kind: jets, label: made-up LHC}

  # The coupling for the observed abundance with its uncertainty, with and without X X → q q̄ g and g g.
  band:
    model: F3SuR
    m_X: 500
    delta: {from: 0.135, to: 1, points: 20, spacing: log}
    lambda: relic
    radiative: [false, true]
    uncertainty: true
    figures: [{kind: line, x: delta, lines: radiative, name: band}]

  # The yield and the channels of one point.
  one-point:
    model: F3SuR
    m_X: 1000
    delta: 0.01
    lambda: 0.01
