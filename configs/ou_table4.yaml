title: "Table 4 of Cui, Ding, Liu and Zhu: Asian digital under Ornstein-Uhlenbeck"
seed: 2024
replications: 100
samples: [1e2, 1e3, 1e4, 1e5]   # the paper gives no M for this table

model: {name: ornstein_uhlenbeck, spot: 100, rate: 0.05, kappa: 0.2, mu: 98, sigma: 0.3}
payoff: {name: digital_call, strike: 100, maturity: 1, average: arithmetic, dates: [10, 20, 50]}
quantities: [delta, vega, theta]

estimators:
  - {name: df_ipa, label: DF-IPA, epsilon: [1/300, 1/1000, 1/3000, 1/10000]}
  # Silverman's rule gives the kernel an sd of 1.06 * 0.17 * M^(-1/5) = 0.018, so ε = sd^2 / 2.
  - {name: kernel, label: IPA, epsilon: 1/6000}
  - {name: likelihood_ratio, label: LRM}

table: {rows: [estimator, epsilon, samples], columns: [payoff.dates, quantity], value: rmse}
figure: false

published:
  source: >-
    Cui, Ding, Liu and Zhu, "A new approach to sensitivity analysis based on Dirac Delta family
    methods", Table 4
  value: rmse
  columns: {payoff.dates: [10, 20, 50], quantity: [delta, vega, theta]}
  unstated: &unstated {samples: [1e2, 1e3, 1e4, 1e5], replications: [100, 1]}
  rows:
    - where: {estimator: DF-IPA, epsilon: 1/300, samples: 1e5}
      unstated: {<<: *unstated, epsilon: [1/300, 1/1000, 1/3000, 1/10000]}
      printed: [0.0292, 0.0124, 0.0020, 0.0156, 0.0155, 0.0062, 0.0209, 0.0132, 0.0019]
      verdict: not_reproduced
    - where: {estimator: IPA, samples: 1e5}
      printed: [0.0600, 0.0344, 0.0120, 0.1169, 0.0412, 0.0300, 0.1049, 0.0781, 0.0594]
      verdict: not_reproduced
    - where: {estimator: LRM, samples: 1e5}
      printed: [0.0718, 0.0228, 0.0172, 0.0707, 0.0207, 0.0094, 0.0399, 0.0256, 0.0081]
      verdict: not_reproduced
  notes:
    - >-
      The paper gives no M for this table. The verdicts assume 100 runs of 1e5, the middle size of
      its Table 3, and take ε = 1/300 from its Figure 1. The average leaves out the spot. Theta
      moves the dates with T and includes the derivative of the discount factor.
    - >-
      At ε = 1/300 the exact bias alone exceeds the printed DF-IPA RMSE in eight of the nine cells,
      for vega 8 to 10 times, so no M reaches that row.
    - >-
      The plain pathwise delta and vega of a digital are zero, so we read "IPA" as the kernel
      estimator of Liu and Hong. The paper gives no bandwidth; ours is Silverman's for M = 1e5. On a
      digital it is DF-IPA's formula at another ε.
    - >-
      As an RMSE over 100 runs, no row fits at any M or ε that we tried. The variance of LRM grows
      with the number of dates, while its printed RMSE of delta falls.
    - >-
      Read as absolute errors of one estimate at M = 1e4, the LRM row fits, and so does the DF-IPA
      row with ε = 1/3000. The mean of 100 runs of 100 paths would be such an estimate. The IPA row
      fits only at a hundredth of that M. One estimate per cell is a weak test, and ε was picked
      from a search, so this is a possible reading and no more.
