title: "Table 8 of Glasserman and Liu: compound Poisson estimators under NIG"
seed: 2024
samples: 1e6
epsilon: [1/2, 1/4, 1/8, 1/16]

model: {name: nig, spot: 100, rate: 0.1, alpha: 28.42141, beta: -15.08623, delta: 0.31694,
        mu: 0.05851}
payoff: {name: call, strike: 100, maturity: 1}
quantities: d/ddelta
estimators:
  - {name: compound_poisson, label: PW1, method: pw1}
  - {name: compound_poisson, label: PW2, method: pw2, density: 0.2}
  - {name: compound_poisson, label: PW+LRM, method: pw_lrm}

cases:
  - {label: CP, estimator.correction: none}
  - {label: CP-N, estimator.correction: normal}

table: {rows: [epsilon, case], columns: [estimator], value: bias}
figure: false

published:
  source: Glasserman and Liu, "Estimating Greeks in simulating Lévy-driven models", Table 8
  value: bias
  columns: {epsilon: [1/2, 1/4, 1/8, 1/16]}
  rows:
    - where: {case: CP, estimator: PW1}
      printed: [-8.61 (0.01), -8.39 (0.01), -6.47 (0.01), -5.24 (0.01)]
      verdict: [reproduced, reproduced, reproduced, not_reproduced]
    - where: {case: CP-N, estimator: PW1}
      printed: [0.34 (0.02), 0.27 (0.02), 0.07 (0.02), 0.01 (0.02)]
      verdict: reproduced
    - where: {case: CP, estimator: PW2}
      printed: [-8.63 (0.01), -8.58 (0.01), -8.19 (0.01), -7.41 (0.01)]
      verdict: not_reproduced
    - where: {case: CP-N, estimator: PW2}
      printed: [-3.66 (0.07), 0.45 (0.02), 0.03 (0.02), -0.06 (0.02)]
      verdict: reproduced
    - where: {case: CP, estimator: PW+LRM}
      printed: [-8.59 (0.01), -7.86 (0.01), -5.82 (0.02), -3.86 (0.02)]
      verdict: reproduced
    - where: {case: CP-N, estimator: PW+LRM}
      printed: [0.36 (0.02), 0.32 (0.02), 0.14 (0.02), 0.03 (0.03)]
      verdict: reproduced
    - where: {}
      value: reference
      columns: {}
      printed: [5.81]
      verdict: reproduced
  notes:
    - >-
      The drift is that of the exact model and its derivative is included, which section 5 does not
      show. For δ the jumps' sizes have no score, so PW+LRM and LRM have one expectation; the column
      is PW+LRM.
    - >-
      The printed PW2 column without the correction differs from the exact expectation at all four
      ε, and our simulation agrees with the exact one. With the correction the column agrees.
    - >-
      At ε = 1/16 without the correction, the printed PW1 sensitivity is not the exact expectation,
      although the three larger ε agree.
