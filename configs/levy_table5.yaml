title: "Table 5 of Glasserman and Liu: bias of PW1 under VG"
seed: 2024
samples: 5e6
epsilon: [1/2, 1/4, 1/8, 1/16]

model: {name: variance_gamma, spot: 100, rate: 0.05, sigma: 0.2, theta: -0.15, nu: 1}
payoff: {name: call, strike: 100, maturity: 1}
quantities: [price, vega]
estimators:
  - {name: compound_poisson, label: CP, method: pw1, correction: none}
  - {name: compound_poisson, label: CP-N, method: pw1, correction: normal}

table: {rows: [epsilon, estimator], columns: [quantity], value: bias}
figure: false

published:
  source: Glasserman and Liu, "Estimating Greeks in simulating Lévy-driven models", Table 5
  value: bias
  columns: {epsilon: [1/2, 1/4, 1/8, 1/16]}
  rows:
    - where: {estimator: CP, quantity: price}
      printed: [-6.55 (0.01), -2.67 (0.01), -0.91 (0.01), -0.31 (0.01)]
      verdict: reproduced
    - where: {estimator: CP-N, quantity: price}
      printed: [0.26 (0.01), -0.09 (0.01), -0.04 (0.01), -0.01 (0.01)]
      verdict: reproduced
    - where: {estimator: CP, quantity: vega}
      printed: [-32.75 (0.01), -18.27 (0.02), -6.24 (0.03), -2.52 (0.03)]
      verdict: reproduced
    - where: {estimator: CP-N, quantity: vega}
      printed: [4.85 (0.03), 1.84 (0.03), 0.11 (0.03), 0.02 (0.03)]
      verdict: reproduced
    - where: {}
      value: reference
      columns: {quantity: [price, vega]}
      printed: [11.27, 23.04]
      verdict: reproduced
  notes:
    - >-
      The drift is that of the exact model and its derivative is included, which section 5 does not
      show. The paper's ρ is our sigma.
    - >-
      In Example 5.2 the derivative of a negative jump has the wrong sign as printed, and so has the
      first line of (34). We take both from eq. (8).
