title: "Table 2 of Cui and Ding: quantile sensitivities of the toy model"
seed: 2024
replications: 100
samples: 1e6
epsilon: 1/800   # the paper gives none for this table; this is the value of its Figure 2

model: {name: toy_sum, theta: 1}
measure: {name: quantile, level: [0.1, 0.3, 0.5, 0.7, 0.9]}
quantities: d/dtheta
estimators:
  - {name: glr, label: GLR}
  - {name: delta_family, label: Delta family}
  - {name: delta_family, label: Delta ε₁ = ε, quantile_epsilon: 1/800, normalized: false}
  - {name: batched_ipa, label: IPA, batches: 100}

table: {rows: [estimator], columns: [measure.level], value: [mean]}

published:
  source: Cui and Ding, "Quantile sensitivity estimation through Delta family method", Table 2
  value: mean
  columns: {measure.level: [0.1, 0.3, 0.5, 0.7, 0.9]}
  rows:
    # The zeros are printed as 0, among numbers of three decimals.
    - where: {estimator: GLR}
      printed: [-0.888, -0.363, 0.000, 0.363, 0.888]
      verdict: reproduced
    - where: {estimator: Delta family}
      printed: [-0.889, -0.363, 0.004, 0.363, 0.888]
      verdict: not_reproduced
    - where: {estimator: IPA}
      printed: [-0.8818, -0.360, 0.000, 0.366, 0.884]
      verdict: reproduced
    # Half the lengths of the printed intervals.
    - where: {estimator: Delta family}
      value: half_width
      printed: [0.0065, 0.004, 0.002, 0.004, 0.0055]
      rounding: 0.0005
      verdict: not_reproduced
    - where: {estimator: IPA}
      value: half_width
      printed: [0.2305, 0.158, 0.148, 0.150, 0.234]
      rounding: 0.0005
      verdict: not_reproduced
  claims:
    - text: The Delta family has a smaller variance than IPA at every level.
      where: {estimator: Delta family}
      over: {estimator: IPA}
      value: variance
      at_most: 1
      verdict: reproduced
  notes:
    - >-
      The paper gives neither ε for this table, nor the quantile's ε₁, nor the batches. We take
      ε = 1/800 from its Figure 2, our default ε₁, and 100 batches. U is uniform on (0, 1).
    - >-
      One ε for both steps, with eq. (18) as printed, gives -0.902 at level 0.1. That row is shown
      for comparison.
    - >-
      The mean of 100 runs has a standard error of 0.0003 to 0.0005. The printed -0.889 and 0.004
      are farther than that from the estimator's limits, -0.8865 and 0, but within one run's sd.
      With two of its five numbers off, the row as a whole does not fit.
    - >-
      We read an interval as 1.96 sd of the runs. The printed Delta family intervals are narrower
      than that, and wider than an interval for the mean. The one at level 0.5 excludes the true 0.
      The printed IPA intervals are wider than ours at levels 0.1 and 0.9, so that row does not fit.
