# A plane for a paper: three limits, a projection, and two regions, of which one comes from another program.
# All limits and the recast are MADE UP. docs/figures.md explains each key.
scans:
  constraints:
    model: S3MuR
    m_X: {from: 100, to: 10 TeV, points: 17, spacing: log}
    delta: {from: 0.01, to: 5, points: 17, spacing: log}
    lambda: relic
    direct_detection: true
    columns:
      r: {function: made_up_recast.py:r_value, seconds: 0.02, depends_on: made_up_recast.awk}
    figures:
      - kind: plane
        name: plane
        x: m_X
        y: delta
        limits:
          - {file: made-up-si-limit.txt, kind: SI, label: made-up SI}
          - {file: made-up-sd-limit.txt, kind: SD_p, label: made-up SD}
          - {file: made-up-coupling-limit.txt, of: lambda, against: m_Y, excludes: above, label: made-up dijets}
          - {file: made-up-projection.txt, kind: SI, label: made-up, role: projection}
        regions:
          - {where: width_ratio > 0.1, label: '$\Gamma_Y/m_Y$ > 10%'}
          - {where: r > 1, label: made-up recast}
