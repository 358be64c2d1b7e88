title: A 12-date Asian digital under Black-Scholes
seed: 2024
replications: 100
samples: [1024, 4096, 16384]

model: {name: black_scholes, spot: 100, rate: 0.05, sigma: 0.3}
payoff: {name: digital_call, strike: 100, maturity: 1, average: arithmetic, dates: 12}
quantities: [delta, vega]

estimators:
  - finite_difference
  - {name: likelihood_ratio, label: LRM}
  - {name: glr, label: GLR}
  - {name: df_ipa, label: DF-IPA auto}
  - conditional
  - {name: conditional, label: conditional Sobol, sampler: sobol}

table: {rows: [quantity, estimator], columns: [samples], value: rmse}
