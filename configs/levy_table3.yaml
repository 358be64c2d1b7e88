title: "Table 3 of Glasserman and Liu: bias of the saddlepoint LRM under VG"
seed: 2024
samples: 1e6

model: {name: variance_gamma, spot: 100, rate: 0.05, sigma: 0.2, theta: -0.15, nu: 1}
payoff: {name: call, strike: 100, maturity: 1}
quantities: [vega, d/dtheta, d/dnu]
estimators:
  - {name: lrm, label: 1st order, score: saddlepoint, order: 1}
  - {name: lrm, label: 2nd order, score: saddlepoint, order: 2}
  - {name: lrm, label: 1st centred, score: saddlepoint, order: 1, centered: true}
  - {name: lrm, label: 2nd centred, score: saddlepoint, order: 2, centered: true}

table: {rows: [quantity], columns: [estimator], value: bias}

published:
  source: Glasserman and Liu, "Estimating Greeks in simulating Lévy-driven models", Table 3
  value: bias
  columns: {estimator: [1st order, 2nd order, 1st centred, 2nd centred]}
  rows:
    - where: {quantity: vega}
      printed: [-10.95 (0.26), -3.44 (0.26), -1.95 (0.27), -1.83 (0.27)]
      verdict: reproduced
    - where: {quantity: d/dtheta}
      printed: [-2.48 (0.13), -0.67 (0.13), -0.32 (0.14), -0.29 (0.14)]
      verdict: reproduced
    - where: {quantity: d/dnu}
      printed: [-1.24 (0.003), -0.08 (0.005), -0.80 (0.01), -0.07 (0.01)]
      verdict: reproduced
    - where: {}
      value: reference
      columns: {quantity: [vega, d/dtheta, d/dnu]}
      printed: [23.04, -17.33, 0.55]
      verdict: reproduced
  notes:
    - >-
      The paper's ρ is our sigma. The score is that of X alone and the drift is differentiated along
      the path, which the paper leaves unsaid.
    - >-
      Formula (21) as printed has a factor ∂s/∂θ too many. We differentiate the log of (18), and
      that is what agrees with the second-order columns.
    - >-
      Our centred standard errors allow for the centring, which makes them smaller than the printed
      ones.
