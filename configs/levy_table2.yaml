title: "Table 2 of Glasserman and Liu: mean of the saddlepoint score under VG"
seed: 2024
samples: 1e6

model: {name: variance_gamma, spot: 100, rate: 0.05, sigma: 0.2, theta: -0.15, nu: 1}
# An undiscounted payoff of 1, so that the estimate is the mean of the score.
payoff: {name: digital_call, strike: 0, maturity: 1}
quantities: [vega, d/dtheta, d/dnu]
estimators:
  - {name: lrm, label: first order, score: saddlepoint, order: 1, discounted: false}
  - {name: lrm, label: second order, score: saddlepoint, order: 2, discounted: false}

table: {rows: [quantity], columns: [estimator], value: mean}

published:
  source: Glasserman and Liu, "Estimating Greeks in simulating Lévy-driven models", Table 2
  value: mean
  columns: {estimator: [first order, second order]}
  rows:
    - where: {quantity: vega}
      printed: [-0.799 (0.005), -0.143 (0.005)]
      verdict: reproduced
    - where: {quantity: d/dtheta}
      printed: [-0.192 (0.004), -0.034 (0.004)]
      verdict: reproduced
    - where: {quantity: d/dnu}
      printed: [-0.039 (0.0002), -0.001 (0.0003)]
      verdict: reproduced
  notes:
    - >-
      The paper's ρ is our sigma. The score is that of X alone, without a term for the drift.
    - >-
      Formula (21) as printed has a factor ∂s/∂θ too many. We differentiate the log of (18), and
      that is what agrees with the second-order columns.
    - >-
      In Example 4.3 the last sign within the logarithm is a minus.
