title: Convergence rates of finite differences for delta
seed: 2024
replications: 200
samples: [1e3, 1e4, 1e5]

model: {name: black_scholes, spot: 100, rate: 0.05, sigma: 0.3}
payoff: {name: digital_call, strike: 100, maturity: 0.25}
quantities: delta

# Each step shrinks with M at the rate that is best for its scheme.
cases:
  - label: digital
    estimators:
      - {name: finite_difference, label: forward independent, scheme: forward,
         coupling: independent, step: 40, step_exponent: -1/4}
      - {name: finite_difference, label: central independent,
         coupling: independent, step: 25, step_exponent: -1/6}
      - {name: finite_difference, label: forward common, scheme: forward,
         step: 60, step_exponent: -1/3}
      - {name: finite_difference, label: central common, step: 25, step_exponent: -1/5}
  - label: call
    payoff: {name: call, strike: 100, maturity: 0.25}
    estimators:
      - {name: finite_difference, label: central common, step: 15, step_exponent: -1/3}

table: {rows: [case, estimator], columns: [samples], value: rmse}

published:
  source: the lecture notes "Estimating the Greeks", section 1
  claims:
    - &rate
      text: With common numbers and h of order M^(-1/5), a central difference has the rate -2/5.
      where: {case: digital, estimator: central common}
      value: rmse
      of: rate
      along: samples
      at_least: -0.43
      at_most: -0.37
      verdict: reproduced
    - text: On a continuous payoff the rate is -1/2.
      where: {case: call, estimator: central common}
      <<: *rate
      at_least: -0.53
      at_most: -0.47
    - text: A forward difference's bias of order h, eq. (1), slows that rate to -1/3.
      where: {case: digital, estimator: forward common}
      <<: *rate
      at_least: -0.363
      at_most: -0.303
    - text: With independent numbers, case (i) of eq. (4), the central rate is -1/3.
      where: {case: digital, estimator: central independent}
      <<: *rate
      at_least: -0.363
      at_most: -0.303
    - text: With independent numbers the forward rate is -1/4.
      where: {case: digital, estimator: forward independent}
      <<: *rate
      at_least: -0.28
      at_most: -0.22
  notes:
    - >-
      The notes state the first two rates; the other three follow from their orders of bias and
      variance. The rates are limits, so at these M each is allowed 0.03, under half the gap
      between any two of them.
