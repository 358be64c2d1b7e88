title: "Example 5.7 of Glasserman and Liu: bias of PW2 under VG as ε falls"
seed: 2024
samples: 5e6
epsilon: [1/2, 1/4, 1/8, 1/16, 1/32, 1/64, 1/128]

model: {name: variance_gamma, spot: 100, rate: 0.05, sigma: 0.2, theta: -0.15, nu: 1}
payoff: {name: call, strike: 100, maturity: 1}
quantities: vega
estimators:
  - {name: compound_poisson, label: PW2, method: pw2, density: 0.5, correction: none}

table: {rows: [epsilon], value: bias}
figure: {x: epsilon, y: bias, scale: log}

published:
  source: Glasserman and Liu, "Estimating Greeks in simulating Lévy-driven models", Example 5.7
  value: bias
  columns: {epsilon: [1/2, 1/4, 1/8, 1/16, 1/32, 1/64, 1/128]}
  rows:
    - where: {estimator: PW2}
      printed: [-28.69 (0.04), -26.21 (0.04), -5.84 (0.04), -2.52 (0.04), -0.71 (0.04),
                -0.18 (0.04), -0.01 (0.04)]
      verdict: reproduced
  notes:
    - >-
      The drift is that of the exact model and its derivative is included, which section 5 does not
      show. The paper's ρ is our sigma.
    - >-
      The text gives the standard errors as 0.04 to 0.05; we take 0.04.
