title: The sensitivity of range value at risk
seed: 2024
replications: 100
samples: 1e5

model: {name: toy_sum, theta: 1}
measure: {name: rvar, level: 0.9, upper: 0.99}
quantities: [value, d/dtheta]
estimators: [delta_family, order_statistic, orthogonal_series, finite_difference]

table: {rows: [quantity, estimator], value: [reference, mean, rmse, coverage]}

published:
  source: Cui and Ding, "Quantile sensitivity estimation through Delta family method", section 2.1
  claims:
    - text: Eq. (14) tends to the RVaR.
      where: {quantity: value, estimator: delta_family}
      value: exact_bias
      at_least: -0.001
      at_most: 0.001
      verdict: reproduced
    - text: Eq. (16), which comes to -0.632379 here, is its derivative.
      where: {quantity: d/dtheta, estimator: delta_family}
      value: reference
      at_least: -0.633
      at_most: -0.632
      verdict: not_reproduced
  notes:
    - >-
      The two conditional means in eq. (16) need the weights (1 - α)/(β - α) and (1 - β)/(β - α).
      The fourth line of eq. (15) should lose its factor 1/(β - α).
