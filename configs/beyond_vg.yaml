title: "Beyond Table 3: conditioning and Sobol points under variance gamma"
seed: 2024
replications: 100
samples: [512, 2048, 8192, 32768]

model: {name: variance_gamma, spot: 100, rate: 0.05, sigma: 0.2, theta: -0.15, nu: [1, 0.5]}
payoff: {name: call, strike: 100, maturity: 1}
quantities: [delta, vega]

estimators:
  - {name: df_ipa, label: DF-IPA, epsilon: 1/300}
  - {name: likelihood_ratio, label: LRM}
  - {name: pathwise, label: IPA Sobol, sampler: sobol}
  - conditional
  - {name: conditional, label: conditional Sobol, sampler: sobol}

table: {rows: [model.nu, quantity, estimator], columns: [samples], value: rmse}
