# A model file, scanned through the Higgs resonance and over a parameter of its own.
scans:
  portal:
    model: portal-model.yaml
    m_X: {from: 50, to: 90, points: 41}
    delta: 0.5
    lambda: 0.1
    parameters:
      lam_H: {from: 0.0001, to: 0.1, points: 7, spacing: log}
