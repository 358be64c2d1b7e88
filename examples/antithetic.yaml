title: Antithetic against plain pathwise derivatives
model: {name: black_scholes, spot: 100, rate: 0.05, sigma: 0.3}
payoff: {name: call, strike: 100, maturity: 1}
quantities: delta
estimators: [antithetic, pathwise, df_ipa]
epsilon: [0.1, 1, 10, 100]
samples: [1e3, 1e4]
replications: 50
