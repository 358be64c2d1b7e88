title: The second derivative of a quantile
seed: 2024
replications: 100
samples: 2e5

model: {name: toy_sum, theta: 1}
measure: {name: quantile, level: [0.1, 0.5, 0.9]}
quantities: d2/dtheta2
estimators:
  - {name: delta_family, label: Delta family, epsilon: 1/100}
  - {name: finite_difference, step: 0.3}

table: {rows: [measure.level, estimator], value: [reference, mean, exact_bias, rmse]}

published:
  source: Cui and Ding, "Quantile sensitivity estimation through Delta family method", Proposition 3
  claims:
    - text: Eq. (8), which comes to 0.153418 at level 0.9, is the second derivative.
      where: {measure.level: 0.9, estimator: Delta family}
      value: reference
      at_least: 0.153
      at_most: 0.154
      verdict: not_reproduced
  notes:
    - Eq. (8) lacks the term -∂ₐE[D²δ(Y - a)]/f, which the estimator here includes.
