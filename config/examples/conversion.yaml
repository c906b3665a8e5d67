# The relic plane of a bottom-philic model, through coannihilation and conversion-driven freeze-out.
scans:
  S3MbR-plane:
    model: S3MbR
    m_X: {from: 200, to: 3000, points: 29}
    delta_m: {from: 6, to: 50, points: 23}
    lambda: relic
    sommerfeld: [false, true]
    scenario: [none, full]
    n: 15
    conversion: true
    figures: [plane]
