title: "Beyond Table 4: the Asian digital under Ornstein-Uhlenbeck"
seed: 2024
replications: 100
samples: 16384

model: {name: ornstein_uhlenbeck, spot: 100, rate: 0.05, kappa: 0.2, mu: 98, sigma: 0.3}
payoff: {name: digital_call, strike: 100, maturity: 1, average: arithmetic, dates: 10}
quantities: [delta, vega, theta]

estimators:
  - {name: df_ipa, label: DF-IPA 1/300, epsilon: 1/300}
  - {name: df_ipa, label: DF-IPA auto}
  - {name: likelihood_ratio, label: LRM}
  - {name: glr, label: GLR}
  # The average is Gaussian and lies along the direction integrated out, so delta and vega are
  # exact. Only theta, which turns that direction, has any noise.
  - conditional

table: {rows: [estimator], columns: [quantity], value: rmse}
