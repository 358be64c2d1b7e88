title: Three estimators of a call's gamma
seed: 2024
replications: 100
samples: 1e5

model: {name: black_scholes, spot: 100, rate: 0.05, sigma: 0.3}
payoff: {name: call, strike: 100, maturity: 0.25}
quantities: gamma
estimators: [likelihood_ratio, lr_pathwise, pathwise_lr]

table: {rows: [estimator], value: [reference, mean, rmse, sample_variance]}

published:
  source: the lecture notes "Estimating the Greeks", section 3.2
  claims:
    - text: All three are unbiased.
      value: bias
      at_least: 0
      at_most: 0
      verdict: reproduced
    - &smaller
      text: Likelihood ratio then pathwise avoids the large variance of eq. (26).
      where: {estimator: lr_pathwise}
      over: {estimator: likelihood_ratio}
      value: sample_variance
      at_most: 0.5
      verdict: reproduced
    - <<: *smaller
      text: So does pathwise then likelihood ratio.
      where: {estimator: pathwise_lr}
  notes:
    - The notes give no parameters for this comparison; these are those of their other examples.
