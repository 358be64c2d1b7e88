title: "Table 4 of Glasserman and Liu: the saddlepoint LRM under NIG"
seed: 2024
samples: 1e6

model: {name: nig, spot: 100, rate: 0.1, alpha: 28.42141, beta: -15.08623, delta: 0.31694,
        mu: 0.05851}
payoff: {name: call, strike: 100, maturity: 1}
quantities: [d/ddelta, d/dalpha]
estimators:
  - &plain {name: lrm, label: eq. (20), score: saddlepoint}
  - {<<: *plain, label: centred, centered: true}

# The Appendix B score for δ is eq. (20) plus 1/(2δ).
cases:
  - label: mean score
    payoff: {name: digital_call, strike: 0, maturity: 1}
    estimators: {<<: *plain, discounted: false}
  - label: call
  - label: "mean score, Appendix B"
    payoff: {name: digital_call, strike: 0, maturity: 1}
    quantities: d/ddelta
    estimators: {<<: *plain, label: Appendix B, offset: 1/0.63388, discounted: false}
  - label: "call, Appendix B"
    quantities: d/ddelta
    estimators: {<<: *plain, label: Appendix B, offset: 1/0.63388}

table: {rows: [case, estimator], columns: [quantity], value: bias}

published:
  source: Glasserman and Liu, "Estimating Greeks in simulating Lévy-driven models", Table 4
  value: bias
  rows:
    - where: {case: mean score, quantity: d/ddelta}
      departure: {case: "mean score, Appendix B"}
      printed: [1.658 (0.005)]
      verdict: explained
    - where: {case: mean score, quantity: d/dalpha}
      printed: [0.001 (0.00007)]
      verdict: reproduced
    - where: {case: call, estimator: eq. (20), quantity: d/ddelta}
      departure: {case: "call, Appendix B", estimator: Appendix B}
      printed: [19.03 (0.04)]
      verdict: explained
    - where: {case: call, estimator: eq. (20), quantity: d/dalpha}
      printed: [0.01 (0.0006)]
      verdict: reproduced
    - where: {case: call, estimator: centred}
      columns: {quantity: [d/ddelta, d/dalpha]}
      printed: [0.19 (0.05), 0.01 (0.0006)]
      verdict: [reproduced, not_reproduced]
    - where: {case: call}
      value: reference
      columns: {quantity: [d/ddelta, d/dalpha]}
      printed: [5.81, -0.15]
      verdict: reproduced
  notes:
    - >-
      The approximate score for δ in Appendix B lacks the term -1/(2δ) of eq. (20). The two
      uncentred δ cells agree with the Appendix B form; centring removes the difference.
    - >-
      The score is that of X alone and the drift is differentiated along the path, which the paper
      leaves unsaid.
    - >-
      The exact bias of the centred α estimate is 0.0015, against a printed 0.01.
