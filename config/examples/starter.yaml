# Run with `sebsf run scan.yaml`. Edit it and run again: only the new points are computed.
scans:
  my-scan:                      # its results go to results/my-scan/
    model: F3SuR                # a name from `sebsf models`, or the path of a model file
    # Each key takes a value, a list or, if numeric, a range. Every combination is computed.
    m_X: {from: 300, to: 5000, points: 12, spacing: log}   # in GeV
    delta: [0.003, 0.01, 0.03, 0.1]   # m_Y/m_X - 1; or delta_m, in GeV
    lambda: 0.1                 # or `relic`, to solve for the observed abundance
    scenario: [none, full]      # also no_transition, efficient_transition, ionization_equilibrium
    n: 5                        # the highest principal number of the bound levels, up to 100
    sommerfeld: true
    prescription: standard      # sebsf4dm reproduces the choices of SE+BSF4DM
    conversion: false           # true drops the assumption of chemical equilibrium
    # x: {from: 10, to: 1.0e+5, points: 41, spacing: log}   # adds the effective cross section against m_X/T
