title: "Figure 1 of Cui, Ding, Liu and Zhu: variance of an Asian digital's delta"
seed: 2024
replications: 100
samples: [1e3, 3e3, 1e4, 3e4, 1e5]

model: {name: ornstein_uhlenbeck, spot: 100, rate: 0.05, kappa: 0.2, mu: 98, sigma: 0.3}
payoff: {name: digital_call, strike: 100, maturity: 1, average: arithmetic, dates: 10}
quantities: delta

estimators:
  - {name: df_ipa, label: DF-IPA, epsilon: 1/300}
  - {name: kernel, label: IPA, epsilon: 1/6000}   # as in ou_table4
  - {name: likelihood_ratio, label: LRM}

table: {rows: [samples], columns: [estimator], value: variance}
figure: {x: samples, y: variance}

published:
  source: >-
    Cui, Ding, Liu and Zhu, "A new approach to sensitivity analysis based on Dirac Delta family
    methods", Figure 1
  claims:
    - text: DF-IPA has a lower variance than LRM at every M.
      where: {estimator: DF-IPA}
      over: {estimator: LRM}
      value: variance
      at_most: 1
      verdict: reproduced
    - text: DF-IPA has a lower variance than IPA at every M.
      where: {estimator: DF-IPA}
      over: {estimator: IPA}
      value: variance
      at_most: 1
      verdict: reproduced
  notes:
    - >-
      The text gives neither the sample sizes nor the number of dates; we take 10 dates. IPA is the
      kernel estimator at Silverman's bandwidth for M = 1e5.
    - >-
      On a digital, IPA and DF-IPA are one formula, so DF-IPA's lower variance comes from its wider
      kernel alone, and is paid for in bias: see ou_epsilon_sweep.
