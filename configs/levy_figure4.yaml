title: "Figure 4 of Glasserman and Liu: scores for δ and α under NIG"
seed: 2024
samples: 1e5

model: {name: nig, spot: 100, rate: 0.1, alpha: 28.42141, beta: -15.08623, delta: 0.31694,
        mu: 0.05851}
# An undiscounted payoff of 1, so that the estimate is the mean of the score.
payoff: {name: digital_call, strike: 0, maturity: 1}
quantities: [d/ddelta, d/dalpha]
estimators:
  - {name: lrm, label: first order, score: saddlepoint, order: 1, discounted: false}

table: {rows: [quantity, estimator], value: [mean, score_error]}
figure: {x: increment}

published:
  source: Glasserman and Liu, "Estimating Greeks in simulating Lévy-driven models", Figure 4
  claims:
    - text: For α the approximation is virtually exact, which we read as within 5%.
      where: {quantity: d/dalpha}
      value: score_error
      at_most: 0.05
      verdict: reproduced
  notes:
    - >-
      The figure shows the score of X alone, between its 0.1% and 99.9% quantiles. The error in the
      table is a root mean square under the law of X, relative to that of the exact score.
    - >-
      The curve for δ is eq. (20). The formula in Appendix B lies 1/(2δ) = 1.58 above it.
