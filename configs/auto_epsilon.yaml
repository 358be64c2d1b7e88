title: A self-chosen ε against fixed ones, on the problem of Table 4
seed: 2024
replications: 100
samples: [1e3, 1e4, 1e5]

model: {name: ornstein_uhlenbeck, spot: 100, rate: 0.05, kappa: 0.2, mu: 98, sigma: 0.3}
payoff: {name: digital_call, strike: 100, maturity: 1, average: arithmetic, dates: 10}
quantities: [delta, vega, theta]

estimators:
  - {name: df_ipa, label: auto, epsilon: auto}
  - {name: df_ipa, label: fixed, epsilon: [3e-5, 1e-4, 3e-4, 1e-3, 1/300, 1e-2]}

table: {rows: [samples, estimator, epsilon], columns: [quantity], value: [rmse, coverage]}
figure:
  - {x: epsilon, y: rmse}
  - {x: samples, y: [chosen_epsilon, coverage], where: {estimator: auto}}
