size_limit: 100000  # the bound on Nf; Inoue and Ishihara (2024), Eq. 18
humeri_with_marks: 79  # Section 2.1
oldest_off_baja_california: 24  # years; Section 4.2, quoting Tomaszewicz et al. (2015)
longest_crossing: 2  # years from Baja California to Japan; Section 4.2

# From the authors' scripts (see released.yaml).
momentum_sd: 3  # SCLdistribution.R
script_priors:  # Cal_CatchCurve.R offers these for Japanese loggerheads
  max_length: 103.2442
  max_length_sd: 4.556656
  growth_rate: 0.03972297
  growth_rate_sd: 0.004063969
