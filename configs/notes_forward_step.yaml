title: The best forward step for a digital's delta
seed: 2024
replications: 2000
samples: 5000   # assumed: the notes give no sample size

model: {name: black_scholes, spot: 100, rate: 0.05, sigma: 0.3}
payoff: {name: digital_call, strike: 100, maturity: 0.25}
quantities: delta
estimators:
  name: finite_difference
  label: forward difference
  scheme: forward
  step: [0.25, 0.5, 1, 2, 3, 4, 5, 6, 8, 12, 16]

table: {rows: [estimator.step], value: [bias, sd, rmse]}

published:
  source: the lecture notes "Estimating the Greeks", section 1
  claims:
    - text: The best step is about 4.
      value: rmse
      of: minimum
      along: estimator.step
      at_least: 3.5
      at_most: 4.5
      verdict: reproduced
  notes:
    - >-
      The notes give no sample size; we assume 5000, with common random numbers. The exact best step
      rounds to 4 for sizes from about 2300 to 5900.
