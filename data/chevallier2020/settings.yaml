# Printed in Chevallier, Mourrain and Girondot (2020). Lengths are in cm. Rates are per day, which
# the paper does not say: no other unit gives its ages.
hatchling_length: 6.3
example: {rate: 0.007, speed: 0.067, transition: 115.52, softness: -7.55, quality: 0.45, start: 6.3, asymptote: 28.88}
sobol:
  samples: 10000
  ages: [2, 5, 10, 20, 40]
  lengths: [20, 50, 105, 130, 150]
  ranges:
    rate: [0.001, 0.02]
    speed: [0.01, 0.1]
    transition: [90, 140]
    softness: [-20, 0]
    quality: [0.1, 1]
    asymptote: [10, 50]
    start: [4, 10]
maturity_lengths: [105, 130, 158]

# The paper does not print its fit. The STAMM drift model (github.com/pierrick-giffard/STAMM) cites
# the paper with these values. They are not confirmed as the authors' own.
stamm: {rate: 0.009839, speed: 0.084164, transition: 105.2563, softness: -15.5433, asymptote: 20.13}

# Invented designs for the simulated stand-ins.
simulated_habitats:
  captive: {points: 85, youngest: 0.01, oldest: 2}
  zug: {points: 15, youngest: 8, oldest: 23}
  avens: {points: 40, youngest: 2, oldest: 45}
simulated_adults:
  atlantic: {growth: 0.45, decay: 0.05}
  pacific: {growth: 0.25, decay: 0.05, animals: 150, mean_length: 147, length_sd: 6}
