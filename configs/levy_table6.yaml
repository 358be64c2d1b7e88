title: "Table 6 of Glasserman and Liu: bias of PW1 under NIG"
seed: 2024
samples: 1e6
epsilon: [1/2, 1/4, 1/8, 1/16]

model: {name: nig, spot: 100, rate: 0.1, alpha: 28.42141, beta: -15.08623, delta: 0.31694,
        mu: 0.05851}
payoff: {name: call, strike: 100, maturity: 1}
quantities: [price, d/ddelta]
estimators:
  - {name: compound_poisson, label: CP, method: pw1, correction: none}
  - {name: compound_poisson, label: CP-N, method: pw1, correction: normal}

cases:
  - {label: standard}
  - {label: Asian, payoff: {average: arithmetic, dates: 12}}

table: {rows: [epsilon, estimator], columns: [case, quantity], value: bias}
figure: false

published:
  source: Glasserman and Liu, "Estimating Greeks in simulating Lévy-driven models", Table 6
  value: bias
  columns: {epsilon: [1/2, 1/4, 1/8, 1/16]}
  rows:
    - where: {case: standard, estimator: CP, quantity: price}
      printed: [-2.72 (0.01), -2.50 (0.01), -1.76 (0.01), -1.22 (0.01)]
      verdict: reproduced
    - where: {case: standard, estimator: CP-N, quantity: price}
      printed: [-0.11 (0.01), -0.11 (0.01), -0.08 (0.01), -0.01 (0.01)]
      verdict: reproduced
    - where: {case: standard, estimator: CP, quantity: d/ddelta}
      printed: [-8.61 (0.01), -8.39 (0.01), -6.47 (0.01), -5.24 (0.01)]
      verdict: [reproduced, reproduced, reproduced, not_reproduced]
    - where: {case: standard, estimator: CP-N, quantity: d/ddelta}
      printed: [0.34 (0.02), 0.27 (0.02), 0.07 (0.02), 0.01 (0.02)]
      verdict: reproduced
    - where: {case: Asian, estimator: CP, quantity: price}
      printed: [-1.72 (0.01), -1.60 (0.01), -1.11 (0.01), -0.74 (0.01)]
      verdict: reproduced
    - where: {case: Asian, estimator: CP-N, quantity: price}
      printed: [-0.07 (0.02), -0.07 (0.02), -0.03 (0.02), -0.01 (0.02)]
      verdict: reproduced
    - where: {case: Asian, estimator: CP, quantity: d/ddelta}
      printed: [-5.18 (0.01), -5.07 (0.01), -4.19 (0.02), -3.12 (0.01)]
      verdict: [reproduced, reproduced, reproduced, not_reproduced]
    - where: {case: Asian, estimator: CP-N, quantity: d/ddelta}
      printed: [0.28 (0.03), 0.24 (0.03), 0.08 (0.03), -0.07 (0.03)]
      verdict: reproduced
    - where: {case: standard}
      value: reference
      columns: {quantity: [price, d/ddelta]}
      printed: [11.36, 5.81]
      verdict: reproduced
    - where: {case: Asian}
      value: reference
      columns: {quantity: [price, d/ddelta]}
      printed: [6.34, 3.71]
      verdict: not_reproduced
  notes:
    - >-
      The drift is that of the exact model and its derivative is included, which section 5 does not
      show. The b of Example 5.4 lacks the term μ.
    - >-
      At ε = 1/16 without the correction, the printed PW1 sensitivity is not the exact expectation,
      although the three larger ε agree.
    - >-
      The average is over the 12 monthly fixings, without the spot. Its exact price and sensitivity
      are 6.3345 and 3.7037, one unit below the printed last digits.
