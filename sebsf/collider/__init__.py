"""The LHC: `production` has the cross sections, `signals` what a search sees of them, and `limits` its upper limits."""
