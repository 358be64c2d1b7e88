title: "Figure 1 of Glasserman and Liu: scores for σ under VG"
seed: 2024
samples: 1e5

model: {name: variance_gamma, spot: 100, rate: 0.05, sigma: 0.2, theta: -0.15, nu: 1}
# An undiscounted payoff of 1, so that the estimate is the mean of the score.
payoff: {name: digital_call, strike: 0, maturity: 1}
quantities: vega
estimators:
  - {name: lrm, label: first order, score: saddlepoint, order: 1, discounted: false}
  - {name: lrm, label: second order, score: saddlepoint, order: 2, discounted: false}
  - {name: lrm, label: inversion, score: inversion, truncation: 100, spacing: 0.05, discounted: false}

table: {rows: [quantity, estimator], value: [mean, score_error]}
figure: {x: increment}

published:
  source: Glasserman and Liu, "Estimating Greeks in simulating Lévy-driven models", Figure 1
  claims:
    - text: The second-order score is more accurate than the first-order one.
      where: {estimator: second order}
      over: {estimator: first order}
      value: score_error
      at_most: 1
      verdict: reproduced
  notes:
    - >-
      The figure shows the score of X alone, between its 0.1% and 99.9% quantiles. The error in the
      table is a root mean square under the law of X, relative to that of the exact score.
    - >-
      The paper's ρ is our sigma. Its inversion settings are in another paper; we use those of Cui,
      Ding, Liu and Zhu.
