title: "Table 9 of Glasserman and Liu: computing times"
seed: 2024
epsilon: [1/2, 1/4, 1/8, 1/16]

payoff: {name: call, strike: 100, maturity: 1}
cases:
  - label: VG
    model: {name: variance_gamma, spot: 100, rate: 0.05, sigma: 0.2, theta: -0.15, nu: 1}
    quantities: vega
    samples: 5e6
    estimators:
      - {name: compound_poisson, label: PW1, method: pw1}
      - {name: compound_poisson, label: PW2, method: pw2, density: 0.5}
      - {name: compound_poisson, label: PW+LRM, method: pw_lrm}
      - {name: compound_poisson, label: LRM, method: lrm}
  - label: NIG
    model: {name: nig, spot: 100, rate: 0.1, alpha: 28.42141, beta: -15.08623, delta: 0.31694,
            mu: 0.05851}
    quantities: d/ddelta
    samples: 1e6
    estimators:
      - {name: compound_poisson, label: PW1, method: pw1}
      - {name: compound_poisson, label: PW2, method: pw2, density: 0.2}
      - {name: compound_poisson, label: PW+LRM, method: pw_lrm}

table: {rows: [epsilon], columns: [case, estimator], value: seconds}
figure: false

published:
  source: Glasserman and Liu, "Estimating Greeks in simulating Lévy-driven models", Table 9
  value: seconds
  columns: {epsilon: [1/2, 1/4, 1/8, 1/16]}
  rows:
    - where: {case: VG, estimator: PW1}
      printed: [49, 51, 59, 75]
      verdict: not_comparable
    - where: {case: VG, estimator: PW2}
      printed: [46, 47, 51, 56]
      verdict: not_comparable
    - where: {case: VG, estimator: PW+LRM}
      printed: [110, 299, 878, 1649]
      verdict: not_comparable
    - where: {case: VG, estimator: LRM}
      printed: [38, 40, 43, 50]
      verdict: not_comparable
    - where: {case: NIG, estimator: PW1}
      printed: [25, 56, 796, 5326]
      verdict: not_comparable
    - where: {case: NIG, estimator: PW2}
      printed: [44, 60, 625, 5310]
      verdict: not_comparable
    - where: {case: NIG, estimator: PW+LRM}
      printed: [16, 18, 40, 190]
      verdict: not_comparable
  notes:
    - >-
      The printed times are for MATLAB on a 1.6 GHz Pentium M. Ours include the normal correction,
      and read tail integrals and jump quantiles from tables.
