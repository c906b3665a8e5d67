# yaml-language-server: $schema=../model.schema.json
dark_matter: real_scalar
higgs_portal: lam_H
mediators:
  - {name: Y, field: uR, couplings: {u: 1}}
parameters:
  lam_H: 0.01
