title: Two servers compared, with common and with independent random numbers
model: {name: queue, arrival_rate: 1, service_rate: 1.2}
# Pays the total time in the system of those who arrive before T = 20.
payoff: {name: asset_call, strike: 0, maturity: 20}
# The difference between the servers of rates 1.4 and 1.2, over 0.2.
quantities: d/dservice_rate
estimators:
  - {name: finite_difference, label: common, scheme: forward, step: 0.2}
  - {name: finite_difference, label: independent, scheme: forward, step: 0.2, coupling: independent}
samples: 1e5
table: {rows: [estimator], value: [mean, sample_variance]}
