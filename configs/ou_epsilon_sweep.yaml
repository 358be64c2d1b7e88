title: "DF-IPA against ε: Asian digital under Ornstein-Uhlenbeck"
seed: 2024
replications: 100
samples: 1e5
epsilon: [1e-6, 3e-6, 1e-5, 3e-5, 1e-4, 3e-4, 1e-3, 1/300, 1e-2]

model: {name: ornstein_uhlenbeck, spot: 100, rate: 0.05, kappa: 0.2, mu: 98, sigma: 0.3}
payoff: {name: digital_call, strike: 100, maturity: 1, average: arithmetic, dates: 10}
quantities: [delta, vega, theta]
estimators: {name: df_ipa, label: DF-IPA}

table: {rows: [epsilon], columns: [quantity], value: [bias, rmse]}

published:
  source: >-
    Cui, Ding, Liu and Zhu, "A new approach to sensitivity analysis based on Dirac Delta family
    methods", section 3.2
  claims:
    - text: ε = 1/300 is sufficiently accurate, which we read as a bias in vega of under 5%.
      where: {epsilon: 1/300, quantity: vega}
      value: bias
      at_least: -0.037
      at_most: 0.037
      verdict: not_reproduced
    - text: The error from the step's smoothing is of order ε (Lemma 2).
      where: {epsilon: [3e-4, 1e-3], quantity: theta}
      value: exact_bias
      of: rate
      along: epsilon
      at_least: 0.9
      verdict: reproduced
  notes:
    - At ε = 1/300 the exact bias is 16% of vega. The best ε for M = 1e5 is 10 to 30 times smaller.
