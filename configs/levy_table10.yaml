title: "Table 10 of Glasserman and Liu: an Asian option under NIG"
seed: 2024
samples: 1e6
epsilon: [1/2, 1/4, 1/8, 1/16]

model: {name: nig, spot: 100, rate: 0.1, alpha: 28.42141, beta: -15.08623, delta: 0.31694,
        mu: 0.05851}
payoff: {name: call, strike: 100, maturity: 1, average: arithmetic, dates: 12}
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
  source: Glasserman and Liu, "Estimating Greeks in simulating Lévy-driven models", Table 10
  value: bias
  columns: {epsilon: [1/2, 1/4, 1/8, 1/16]}
  rows:
    - where: {case: CP, estimator: PW1}
      printed: [-5.18 (0.01), -5.07 (0.01), -4.19 (0.02), -3.12 (0.01)]
      verdict: [reproduced, reproduced, reproduced, not_reproduced]
    - where: {case: CP-N, estimator: PW1}
      printed: [0.28 (0.03), 0.24 (0.03), 0.08 (0.03), -0.07 (0.03)]
      verdict: reproduced
    - where: {case: CP, estimator: PW2}
      printed: [-5.11 (0.01), -4.85 (0.01), -4.18 (0.01), -2.98 (0.02)]
      verdict: reproduced
    - where: {case: CP-N, estimator: PW2}
      printed: [-1.32 (0.13), 0.27 (0.03), 0.05 (0.03), -0.01 (0.04)]
      verdict: reproduced
    - where: {case: CP, estimator: PW+LRM}
      printed: [-5.17 (0.01), -4.78 (0.01), -3.35 (0.01), -2.23 (0.04)]
      verdict: reproduced
    - where: {case: CP-N, estimator: PW+LRM}
      printed: [0.24 (0.03), 0.22 (0.03), 0.11 (0.03), 0.06 (0.06)]
      verdict: reproduced
    - where: {}
      value: reference
      columns: {}
      printed: [3.71]
      verdict: not_reproduced
  notes:
    - >-
      The drift is that of the exact model and its derivative is included, which section 5 does not
      show. For δ the jumps' sizes have no score, so PW+LRM and LRM have one expectation; the column
      is PW+LRM.
    - >-
      At ε = 1/16 without the correction, the printed PW1 sensitivity is not the exact expectation,
      although the three larger ε agree.
    - >-
      The average is over the 12 monthly fixings, without the spot. Its exact price and sensitivity
      are 6.3345 and 3.7037, one unit below the printed last digits.
