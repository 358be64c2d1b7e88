title: The pathwise derivative of a square-root diffusion
seed: 2024
replications: 100
samples: 2e4

model: {name: cir, spot: 0.04, rate: 0.05, kappa: 1.5, mu: 0.05}
payoff: {name: call, strike: 0.045, maturity: 1, average: arithmetic, dates: [1, 12]}
quantities: delta
estimators: [pathwise, likelihood_ratio]

cases:
  - {label: Feller holds, model.sigma: 0.3}    # 3.3 degrees of freedom
  - {label: Feller fails, model.sigma: 0.45}   # 1.5

table: {rows: [case, payoff.dates, estimator], value: [reference, mean, sd]}

published:
  source: the lecture notes "Estimating the Greeks", Example 4
  claims:
    - text: Eq. (13) and its recursion are unbiased whenever the degrees of freedom exceed 1.
      where: {estimator: pathwise}
      value: bias
      at_least: 0
      at_most: 0
      verdict: reproduced
  notes:
    - The notes give no parameters. In their recursion, c(1,2) under the root stands for c(2,i).
