title: "Example 5.2 of Glasserman and Liu: bias of PW1 under VG as ε falls"
seed: 2024
samples: 5e6
epsilon: [1/32, 1/64, 1/128]

model: {name: variance_gamma, spot: 100, rate: 0.05, sigma: 0.2, theta: -0.15, nu: 1}
payoff: {name: call, strike: 100, maturity: 1}
quantities: vega
estimators:
  - {name: compound_poisson, label: PW1, method: pw1, correction: none}

table: {rows: [epsilon], value: bias}
figure: {x: epsilon, y: bias, scale: log}

published:
  source: Glasserman and Liu, "Estimating Greeks in simulating Lévy-driven models", Example 5.2
  value: bias
  columns: {epsilon: [1/32, 1/64, 1/128]}
  rows:
    - where: {estimator: PW1}
      printed: [-0.77 (0.03), -0.22 (0.03), -0.05 (0.03)]
      verdict: reproduced
  notes:
    - >-
      The drift is that of the exact model and its derivative is included, which section 5 does not
      show. The paper's ρ is our sigma.
