title: "Table 1 of Glasserman and Liu: standard errors of three exact methods"
seed: 2024
samples: 1e6
# One run is the size of the paper's study. More make our own error small beside that study's.
replications: [1, 10]

payoff: {name: call, strike: 100, maturity: 1}
quantities: d/ddelta
estimators:
  - {name: likelihood_ratio, label: inversion LRM, score: inversion}
  - {name: likelihood_ratio, label: time-changed LRM, score: time_change}
  - {name: pathwise, label: pathwise}

cases:
  - label: VG-EU
    model: {name: variance_gamma, spot: 100, rate: 0.05, sigma: 0.2, theta: -0.15, nu: 1}
    quantities: vega
    samples: [1e5, 5e5]
  - label: NIG-EU
    model: &nig {name: nig, spot: 100, rate: 0.1, alpha: 28.42141, beta: -15.08623, delta: 0.31694,
            mu: 0.05851}
  - label: NIG-AS
    model: *nig
    payoff: {average: arithmetic, dates: 12}
    replications: [1, 4]

table: {rows: [replications, case, samples], columns: [estimator], value: mean_se,
        leaderboard: false}
figure: false

published:
  source: Glasserman and Liu, "Estimating Greeks in simulating Lévy-driven models", Table 1
  value: mean_se
  replications: 1
  columns: {estimator: [inversion LRM, time-changed LRM, pathwise]}
  rows:
    - where: {case: VG-EU, samples: 1e5}
      departure: {samples: 5e5}
      columns: {estimator: [inversion LRM, pathwise]}
      printed: [0.338, 0.118]
      verdict: explained
    - where: {case: VG-EU, samples: 5e5, estimator: time-changed LRM}
      columns: {}
      printed: [0.363]
      incomparable: the variance is infinite, so the standard error has no true value
      verdict: not_comparable
    - where: {case: NIG-EU}
      printed: [0.066, 0.186, 0.016]
      verdict: [not_reproduced, reproduced, reproduced]
    - where: {case: NIG-AS}
      printed: [0.073, 0.172, 0.010]
      verdict: [not_reproduced, reproduced, reproduced]
    - where: {case: VG-EU, samples: 5e5}
      value: seconds
      printed: [2.75, 1.26, 1.12]
      verdict: not_comparable
    - where: {case: NIG-EU}
      value: seconds
      printed: [5.03, 1.39, 9.67]
      verdict: not_comparable
    - where: {case: NIG-AS}
      value: seconds
      printed: [56.61, 18.09, 116.21]
      verdict: not_comparable
  claims:
    - text: The VG-EU row comes from 1e5 trials.
      where: {case: VG-EU, samples: 1e5, estimator: pathwise, replications: 10}
      value: sd
      at_least: 0.1175
      at_most: 0.1185
      verdict: not_reproduced
  notes:
    - >-
      The caption says standard deviations; the entries are standard errors, as the text says. The
      VG row agrees at the text's 500,000 trials, not at the table's 1e5. The NIG parameter printed
      as θ = 0.31694 is δ.
    - >-
      The inversion grid is not given. Ours is fine enough to give the exact score, whose standard
      errors under NIG are a little above the printed ones.
    - >-
      At T = ν the time-changed score under VG has infinite variance, so its standard error is not a
      stable number. It is usually near the printed one.
    - >-
      The printed times are for MATLAB on a 1.6 GHz Pentium M.
