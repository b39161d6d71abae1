size_limit: 100000  # the bound on Nf; Inoue and Ishihara (2024), Eq. 18

# From the authors' scripts (see released.yaml).
momentum_sd: 3  # SCLdistribution.R
script_priors:  # Cal_CatchCurve.R offers these for Japanese loggerheads
  max_length: 103.2442
  max_length_sd: 4.556656
  growth_rate: 0.03972297
  growth_rate_sd: 0.004063969
