title: "Table 3 of Cui, Ding, Liu and Zhu: European call under variance gamma"
seed: 2024
replications: 100
samples: [1e4, 1e5, 1e6]
epsilon: 1/300   # the paper gives none for this table; this is the value of its Figure 1

model: {name: variance_gamma, spot: 100, rate: 0.05, sigma: 0.2, theta: -0.15, nu: [1, 0.5]}
payoff: {name: call, strike: 100, maturity: 1}
quantities: [delta, vega]

estimators:
  - {name: df_ipa, label: DF-IPA}
  - {name: pathwise, label: IPA}
  - {name: pathwise, label: IPA undiscounted, discounted: false}
  - {name: likelihood_ratio, label: LRM, score: inversion, truncation: 100, spacing: 0.05}

table: {rows: [model.nu, estimator], columns: [samples, quantity], value: rmse}

published:
  source: >-
    Cui, Ding, Liu and Zhu, "A new approach to sensitivity analysis based on Dirac Delta family
    methods", Table 3
  value: rmse
  columns: {samples: [1e4, 1e5, 1e6], quantity: [delta, vega]}
  rows:
    - where: {model.nu: 1, estimator: DF-IPA}
      printed: [0.0055, 0.7731, 0.0016, 0.2741, 5.9421E-04, 0.0745]
      verdict: reproduced
    - where: {model.nu: 1, estimator: IPA}
      printed: [0.0371, 1.3557, 0.0375, 1.2911, 0.0373, 1.1810]
      verdict: explained
      departure: {estimator: IPA undiscounted}
    - where: {model.nu: 1, estimator: LRM}
      printed: [0.7726, 6.9233, 0.5390, 4.5282, 0.3767, 3.7516]
      verdict: not_reproduced
    - where: {model.nu: 0.5, estimator: DF-IPA}
      printed: [0.0056, 0.7696, 0.0020, 0.2654, 4.9188E-04, 0.0875]
      verdict: reproduced
    - where: {model.nu: 0.5, estimator: IPA}
      printed: [0.0359, 1.6572, 0.0356, 1.4967, 0.0355, 1.4561]
      verdict: explained
      departure: {estimator: IPA undiscounted}
    - where: {model.nu: 0.5, estimator: LRM}
      printed: [0.6765, 6.0926, 0.5051, 4.0755, 0.3271, 3.5637]
      verdict: not_reproduced
  notes:
    - >-
      DF-IPA agrees with the printed row. The paper gives no ε for this table, so we use the 1/300
      of its Figure 1. Its formula (10) shows no discount factor; the row needs one.
    - >-
      The printed IPA row agrees with a pathwise estimator that leaves out the discount factor,
      and levels off at that estimator's bias, 5.1% of the Greek. With the factor, IPA and DF-IPA
      have the same RMSE: smoothing gains nothing on a call.
    - >-
      Our LRM inverts the transform with the stated truncation and spacing, and its RMSE is below
      the printed one. The printed RMSE only halves while M grows 100-fold. The paper leaves the
      contour of the inversion and the treatment of negative densities open.
