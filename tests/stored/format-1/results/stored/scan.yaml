scans:
  stored:
    model: model.yaml
    m_X: [30, 1000]
    delta: 0.1
    lambda: [1, relic]
    parameters: {y: 0.5+1j}
    x: [25, 100]
    figures: [{kind: line, x: m_X}, schemes, yield, channels]
