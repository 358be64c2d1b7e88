title: Variance of an Asian call's vega against the number of weekly dates
seed: 2024
samples: 5e5
replications: 3   # one run leaves the first steps of the gap close to their error

model: {name: black_scholes, spot: 100, rate: 0.04, sigma: 0.3}
payoff: {name: call, strike: 100, average: arithmetic}
quantities: vega
estimators: [pathwise, likelihood_ratio]

cases:
  - {label: 1/52, payoff: {dates: 1, maturity: 1/52}}
  - {label: 2/52, payoff: {dates: 2, maturity: 2/52}}
  - {label: 4/52, payoff: {dates: 4, maturity: 4/52}}
  - {label: 8/52, payoff: {dates: 8, maturity: 8/52}}
  - {label: 13/52, payoff: {dates: 13, maturity: 13/52}}
  - {label: 26/52, payoff: {dates: 26, maturity: 26/52}}
  - {label: 39/52, payoff: {dates: 39, maturity: 39/52}}
  - {label: 52/52, payoff: {dates: 52, maturity: 52/52}}

table: {rows: [payoff.dates, estimator], value: [reference, mean, sample_variance]}
figure: {x: payoff.dates, y: [sample_variance, mean], scale: linear}

published:
  source: the lecture notes "Estimating the Greeks", Example 9 and Figure 1
  claims:
    - text: The pathwise estimator has a much lower variance for every number of dates.
      where: {estimator: likelihood_ratio}
      over: {estimator: pathwise}
      value: sample_variance
      at_least: 10
      verdict: reproduced
    - text: The gap between the two grows with the number of dates.
      where: {estimator: likelihood_ratio}
      over: {estimator: pathwise}
      value: sample_variance
      of: change
      along: payoff.dates
      at_least: 0
      verdict: reproduced
