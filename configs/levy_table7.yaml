title: "Table 7 of Glasserman and Liu: four compound Poisson estimators under VG"
seed: 2024
samples: 5e6
epsilon: [1/2, 1/4, 1/8, 1/16]

model: {name: variance_gamma, spot: 100, rate: 0.05, sigma: 0.2, theta: -0.15, nu: 1}
payoff: {name: call, strike: 100, maturity: 1}
quantities: vega
estimators:
  - {name: compound_poisson, label: PW1, method: pw1}
  - {name: compound_poisson, label: PW2, method: pw2, density: 0.5}
  - {name: compound_poisson, label: PW+LRM, method: pw_lrm}
  - {name: compound_poisson, label: LRM, method: lrm}

cases:
  - {label: CP, estimator.correction: none}
  - {label: CP-N, estimator.correction: normal}

table: {rows: [epsilon, case], columns: [estimator], value: bias}
figure: false

published:
  source: Glasserman and Liu, "Estimating Greeks in simulating Lévy-driven models", Table 7
  value: bias
  columns: {epsilon: [1/2, 1/4, 1/8, 1/16]}
  rows:
    - where: {case: CP, estimator: PW1}
      printed: [-32.75 (0.01), -18.27 (0.02), -6.24 (0.03), -2.52 (0.03)]
      verdict: reproduced
    - where: {case: CP-N, estimator: PW1}
      printed: [4.85 (0.03), 1.84 (0.03), 0.11 (0.03), 0.02 (0.03)]
      verdict: reproduced
    - where: {case: CP, estimator: PW2}
      printed: [-28.69 (0.02), -26.21 (0.05), -5.84 (0.04), -2.52 (0.04)]
      verdict: reproduced
    - where: {case: CP-N, estimator: PW2}
      printed: [-12.55 (0.64), 0.45 (0.05), -0.15 (0.04), -0.02 (0.04)]
      verdict: reproduced
    - where: {case: CP, estimator: PW+LRM}
      printed: [-18.76 (0.04), -4.79 (0.07), -1.71 (0.09), -0.22 (0.09)]
      verdict: reproduced
    - where: {case: CP-N, estimator: PW+LRM}
      printed: [2.11 (0.05), 1.26 (0.08), 0.27 (0.09), 0.01 (0.09)]
      verdict: reproduced
    - where: {case: CP, estimator: LRM}
      printed: [-18.76 (0.04), -4.67 (0.08), -1.85 (0.11), -0.21 (0.12)]
      verdict: reproduced
    - where: {case: CP-N, estimator: LRM}
      printed: [2.14 (0.08), 1.44 (0.10), 0.15 (0.12), 0.04 (0.12)]
      verdict: reproduced
    - where: {}
      value: reference
      columns: {}
      printed: [23.04]
      verdict: reproduced
  notes:
    - >-
      The drift is that of the exact model and its derivative is included, which section 5 does not
      show. The paper's ρ is our sigma.
    - >-
      In (38) the sum over negative jumps takes a minus sign, and in (29) and (40) the derivative of
      σ is that of σ² over 2σ.
    - >-
      At ε = 1/2, PW2 leaves a Brownian variance of only 1e-4, which is why that cell is so noisy.
