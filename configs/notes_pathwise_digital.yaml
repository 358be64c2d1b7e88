title: The pathwise method fails on a digital
seed: 2024
replications: 100
samples: 1e5

model: {name: black_scholes, spot: 100, rate: 0.05, sigma: 0.3}
payoff: {name: digital_call, strike: 100, maturity: 0.25}
quantities: delta
estimators: [pathwise, likelihood_ratio]

table: {rows: [estimator], value: [reference, mean, bias, rmse]}

published:
  source: the lecture notes "Estimating the Greeks", Examples 5 and 6
  claims:
    - text: The pathwise delta of a digital is zero on every path.
      where: {estimator: pathwise}
      value: sample_variance
      at_most: 0
      verdict: reproduced
    - text: So it misses the whole delta.
      where: {estimator: pathwise}
      value: bias
      at_most: -0.026
      verdict: reproduced
    - text: The likelihood ratio method is unbiased.
      where: {estimator: likelihood_ratio}
      value: bias
      at_least: 0
      at_most: 0
      verdict: reproduced
