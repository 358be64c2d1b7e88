title: Quantiles by orthogonal series
seed: 2024
replications: 50
samples: 1e5

model: {name: toy_sum, theta: 1}
measure: {name: quantile, level: 0.9}
quantities: value
estimators:
  - {name: orthogonal_series, label: shifted Legendre, terms: &terms [10, 30, 100, 300, 1000]}
  - {name: orthogonal_series, label: Legendre, basis: legendre, terms: *terms}
  - {name: orthogonal_series, label: Hermite, basis: hermite, terms: *terms}
  - {name: orthogonal_series, label: Laguerre, basis: laguerre, terms: *terms}
  - {name: delta_family, label: Delta sequence}

table: {rows: [estimator], columns: [estimator.terms], value: rmse}
figure: {x: estimator.terms, y: rmse}

published:
  source: Cui and Ding, "Quantile sensitivity estimation through Delta family method", Remark 1 and eq. (19)
  claims:
    - text: The paper's three bases need far more work than the Delta sequence for its accuracy.
      where: {estimator: [Legendre, Hermite, Laguerre], estimator.terms: 100}
      value: rmse
      at_least: 0.016
      verdict: reproduced
  notes:
    - >-
      0.016 is twice the Delta sequence's RMSE. The three bases expand a function that jumps at 0
      and 1. Legendre polynomials shifted to [0, 1] do not, and match the Delta sequence.
