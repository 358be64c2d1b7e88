title: "Figure 3 of Cui and Ding: CVaR sensitivity of a quadratic loss"
seed: 2024
replications: 100

model:
  name: quadratic_loss
  mean: [0.01, 0.03]
  covariance: [[0.02, 0.01], [0.01, 0.02]]
  constant: 0.3
  linear: [0.8, 1.5]
  quadratic: [[1.2, 0.6], [0.6, 1.5]]
measure: {name: cvar, level: 0.95}
quantities: "d/dmean[0]"
estimators: {name: delta_family, label: Delta family, normalized: false}

cases:
  - {label: against ε, samples: 1e4, epsilon: [2e-6, 5e-6, 2e-5, 5e-5, 1e-4]}
  - {label: against M, samples: [1e3, 3e3, 1e4, 3e4, 1e5], epsilon: 2e-5}

table: {rows: [case, epsilon, samples], value: [mean, exact_bias, sd, rmse]}
figure:
  - {x: epsilon, y: [exact_bias, rmse], where: {case: against ε}}
  - {x: samples, y: [bias, sd, rmse], where: {case: against M}}

published:
  source: Cui and Ding, "Quantile sensitivity estimation through Delta family method", section 3.2
  rows:
    - {value: reference, printed: 1.7391, verdict: not_reproduced}
  claims:
    - text: The results get more accurate as ε tends to zero, read as the bias.
      where: {case: against ε}
      value: exact_bias
      of: change
      along: epsilon
      at_least: 0
      verdict: reproduced
    - text: The RMSE falls as M grows.
      where: {case: against M}
      value: rmse
      of: change
      along: samples
      at_most: 0
      verdict: reproduced
  notes:
    - >-
      The printed benchmark is a finite-difference estimate without an error bar. The exact value,
      1.738936, is 0.00016 below it.
    - >-
      We use the conditional mean in eq. (17). Its other form divides by 1 - α, and so passes on
      the whole bias of the smoothed quantile. In eq. (23) the linear term is a₁'ΔS.
