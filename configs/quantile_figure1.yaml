title: "Figure 1 of Cui and Ding: the smoothed quantile against the order statistic"
seed: 2024
replications: 100
samples: [1e3, 1e4, 1e5, 1e6]

model: {name: toy_sum, theta: 1}
measure: {name: quantile, level: 0.9}
quantities: value
estimators:
  - {name: order_statistic, label: ordered}
  - {name: delta_family, label: Delta ε₁ = 1/800, quantile_epsilon: 1/800, normalized: false}
  - {name: delta_family, label: Delta by default}

table: {rows: [samples], columns: [estimator], value: rmse}
figure: {x: samples, y: [mean, variance, rmse]}

published:
  source: Cui and Ding, "Quantile sensitivity estimation through Delta family method", Figure 1
  claims:
    - text: The Delta sequence estimate has the smaller variance.
      where: {estimator: Delta ε₁ = 1/800}
      over: {estimator: ordered}
      value: variance
      at_most: 1
      verdict: reproduced
    - text: It converges faster to the exact quantile.
      where: {estimator: Delta ε₁ = 1/800}
      over: {estimator: ordered}
      value: rmse
      at_most: 1
      verdict: not_reproduced
  notes:
    - >-
      The paper gives no ε₁; we take the only ε that it gives for this model. Its bias of 0.010
      does not fall with M, so the order statistic overtakes it soon after M = 1e4. An ε₁ that
      shrinks with M is level with the order statistic.
