title: Variance of the mixed estimator of a digital's delta against ε
seed: 2024
replications: 4
samples: 1e6
epsilon: [2, 5, 10, 15, 20, 25, 30, 33, 36, 40, 45, 50, 60, 70, 80]

model: {name: black_scholes, spot: 100, rate: 0.05, sigma: 0.3}
payoff: {name: digital_call, strike: 100, maturity: 0.25}
quantities: delta
estimators: [mixed, likelihood_ratio]

table: {rows: [estimator, epsilon], value: [mean, sample_variance]}
figure: {x: epsilon, y: sample_variance, scale: linear}

published:
  source: the lecture notes "Estimating the Greeks", eq. (27) and Figure 2
  claims:
    - text: The variance grows as ε falls towards 0.
      where: {epsilon: [2, 5, 10, 15, 20]}
      value: sample_variance
      of: change
      along: epsilon
      at_most: 0
      verdict: reproduced
    - text: ε near 30 gives a very small variance, which we read as a tenth of the LRM's.
      where: {estimator: mixed, epsilon: 30}
      value: sample_variance
      at_most: 1.48e-4
      verdict: reproduced
    - text: The best ε is about 30.
      where: {estimator: mixed}
      value: sample_variance
      of: minimum
      along: epsilon
      at_least: 25
      at_most: 35
      verdict: not_reproduced
  notes:
    - The least variance is near ε = 36. At ε = 30 it is 18% higher.
    - Eq. (27) prints the discount factor as exp(-rt); it is exp(-rT).
