title: "Figure 2 of Cui and Ding: convergence of the quantile sensitivity"
seed: 2024
replications: 100

model: {name: toy_sum, theta: 1}
measure: {name: quantile, level: [0.1, 0.3, 0.7, 0.9]}
quantities: d/dtheta
estimators: {name: delta_family, label: Delta family}

cases:
  - {label: against ε, samples: 1e5, epsilon: [1/12800, 1/3200, 1/800, 1/200, 1/50, 1/10]}
  - {label: against M, samples: [1e3, 1e4, 1e5, 1e6], epsilon: 1/800}

table: {rows: [case, epsilon, samples], columns: [measure.level], value: rmse}
figure:
  - {x: epsilon, where: {case: against ε}}
  - {x: samples, where: {case: against M}}

published:
  source: Cui and Ding, "Quantile sensitivity estimation through Delta family method", Figure 2
  rows:
    - where: {case: against M, samples: 1e5, measure.level: 0.9}
      value: seconds
      printed: 2
      verdict: not_comparable
  claims:
    - text: At a fixed ε the RMSE falls as M grows.
      where: {case: against M, measure.level: 0.9}
      value: rmse
      of: change
      along: samples
      at_most: 0
      verdict: reproduced
    - text: At a fixed M the error goes to 0 with ε, read as the bias.
      where: {case: against ε, measure.level: 0.9}
      value: exact_bias
      of: change
      along: epsilon
      at_most: 0
      verdict: reproduced
    - text: At a fixed M the error goes to 0 with ε, read as the RMSE.
      where: {case: against ε, measure.level: 0.9}
      value: rmse
      of: change
      along: epsilon
      at_least: 0
      verdict: not_reproduced
    - text: The bias is larger at level 0.9 than at 0.3 and 0.7.
      where: {case: against ε, epsilon: 1/800, measure.level: [0.3, 0.7]}
      over: {measure.level: 0.9}
      value: exact_bias
      at_least: -0.9
      at_most: 0.9
      verdict: reproduced
    - text: It is also larger than at level 0.1.
      where: {case: against ε, epsilon: 1/800, measure.level: 0.1}
      over: {measure.level: 0.9}
      value: exact_bias
      at_least: -0.9
      at_most: 0.9
      verdict: not_reproduced
    - text: M = 1e5 gives an accuracy of 1e-8.
      where: {case: against M, samples: 1e5, measure.level: 0.9}
      value: rmse
      at_most: 1e-8
      verdict: not_reproduced
  notes:
    - At a fixed M the variance grows as ε shrinks, so the RMSE has a minimum.
    - The model is symmetric, so the biases at levels 0.1 and 0.9 are of one size.
    - The accuracy may be meant as exp(-8) = 0.00034. The exact bias alone is three times that.
