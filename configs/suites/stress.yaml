# Problems on which pricing engines tend to break. Each has exact values, for `greekbench validate`.
title: Hard problems with exact values, to validate a pricer on

# A case changes single settings of these, or replaces one whole if it gives another name.
model: {name: black_scholes, spot: 100, rate: 0.03, sigma: 0.2}
payoff: {name: call, strike: 100, maturity: 1}
quantities: all

# Only `run --skip-unfit` uses these.
estimators: finite_difference
samples: 1e5

cases:
  # Short-dated digitals: the payoff's step is narrower than a grid's cell or a default bump.
  - {label: "digital, 1 hour, K 99.8", payoff: {name: digital_call, strike: 99.8, maturity: 1/8760}}
  - {label: "digital, 1 hour, K 100", payoff: {name: digital_call, strike: 100, maturity: 1/8760}}
  - {label: "digital, 1 hour, K 100.2", payoff: {name: digital_call, strike: 100.2, maturity: 1/8760}}
  - {label: "digital, 1 day, K 98", payoff: {name: digital_call, strike: 98, maturity: 1/365}}
  - {label: "digital, 1 day, K 99.5", payoff: {name: digital_call, strike: 99.5, maturity: 1/365}}
  - {label: "digital, 1 day, K 100", payoff: {name: digital_call, strike: 100, maturity: 1/365}}
  - {label: "digital, 1 day, K 101", payoff: {name: digital_call, strike: 101, maturity: 1/365}}
  - {label: "digital, 1 week, K 95", payoff: {name: digital_call, strike: 95, maturity: 7/365}}
  - {label: "digital, 1 week, K 100", payoff: {name: digital_call, strike: 100, maturity: 7/365}}
  - {label: "digital, 1 week, K 103", payoff: {name: digital_call, strike: 103, maturity: 7/365}}
  - {label: "digital put, 1 day", payoff: {name: digital_put, strike: 100.5, maturity: 1/365}}
  - {label: "asset call, 1 day", payoff: {name: asset_call, strike: 100.5, maturity: 1/365}}
  - {label: "asset put, 1 week", model: {dividend: 0.06}, payoff: {name: asset_put, strike: 99, maturity: 7/365}}
  - {label: "call, 1 day, K 100", payoff: {strike: 100, maturity: 1/365}}
  - {label: "call, 1 day, K 102", payoff: {strike: 102, maturity: 1/365}}

  # Spots beside barriers: a bump may cross the barrier, and a grid may not have it on a node.
  - label: "down-out call, S 90.01"
    model: {spot: 90.01}
    payoff: {barrier: 90, knock: down_and_out, monitoring: continuous}
  - label: "down-out call, S 90.1"
    model: {spot: 90.1}
    payoff: {barrier: 90, knock: down_and_out, monitoring: continuous}
  - label: "down-out call, S 91"
    model: {spot: 91}
    payoff: {barrier: 90, knock: down_and_out, monitoring: continuous}
  - label: "up-out call, S 119"
    model: {spot: 119}
    payoff: {barrier: 120, knock: up_and_out, monitoring: continuous}
  - label: "up-out call, S 119.9"
    model: {spot: 119.9}
    payoff: {barrier: 120, knock: up_and_out, monitoring: continuous}
  - label: "up-out call, S 119.99"
    model: {spot: 119.99}
    payoff: {barrier: 120, knock: up_and_out, monitoring: continuous}
  - label: "down-out put, S 80.05"
    model: {spot: 80.05}
    payoff: {name: put, strike: 100, maturity: 1, barrier: 80, knock: down_and_out, monitoring: continuous}
  - label: "down-out put, S 81"
    model: {spot: 81}
    payoff: {name: put, strike: 100, maturity: 1, barrier: 80, knock: down_and_out, monitoring: continuous}
  - label: "down-in put, S 80.05"
    model: {spot: 80.05}
    payoff: {name: put, strike: 100, maturity: 1, barrier: 80, knock: down_and_in, monitoring: continuous}
  - label: "up-in call, S 119.9"
    model: {spot: 119.9}
    payoff: {barrier: 120, knock: up_and_in, monitoring: continuous}
  - label: "up-out call, 1 week"
    model: {spot: 119}
    payoff: {maturity: 7/365, barrier: 120, knock: up_and_out, monitoring: continuous}
  - label: "up-out call, 1 day"
    model: {spot: 119.5}
    payoff: {maturity: 1/365, barrier: 120, knock: up_and_out, monitoring: continuous}
  - label: "up-out call, σ 2%"
    model: {sigma: 0.02}
    payoff: {barrier: 103, knock: up_and_out, monitoring: continuous}
  - label: "down-out call, rebate"
    model: {spot: 90.5}
    payoff: {barrier: 90, knock: down_and_out, rebate: 3, monitoring: continuous}
  - label: "no-touch, S 90.1"
    model: {spot: 90.1}
    payoff: {name: digital_call, strike: 50, maturity: 1, barrier: 90, knock: down_and_out, monitoring: continuous}
  - {label: "down-out, 12 dates", model: {spot: 90.1}, payoff: {barrier: 90, knock: down_and_out, dates: 12}}
  - {label: "up-out, 12 dates", model: {spot: 119.9}, payoff: {barrier: 120, knock: up_and_out, dates: 12}}
  - {label: "down-out, 52 dates", model: {spot: 90.1}, payoff: {barrier: 90, knock: down_and_out, dates: 52}}
  - {label: "up-out, 52 dates", model: {spot: 119.9}, payoff: {barrier: 120, knock: up_and_out, dates: 52}}

  # Tiny volatility: the drift outruns the diffusion, and a bump of σ may pass 0.
  - {label: "call, σ 1%, K 101", model: {sigma: 0.01}, payoff: {strike: 101}}
  - {label: "call, σ 1%, K 103", model: {sigma: 0.01}, payoff: {strike: 103}}
  - {label: "call, σ 1%, K 105", model: {sigma: 0.01}, payoff: {strike: 105}}
  - {label: "call, σ 0.1%, K 102.9", model: {sigma: 0.001}, payoff: {strike: 102.9}}
  - {label: "call, σ 0.1%, K 103.05", model: {sigma: 0.001}, payoff: {strike: 103.05}}
  - {label: "call, σ 0.1%, K 103.2", model: {sigma: 0.001}, payoff: {strike: 103.2}}
  - {label: "call, σ 0.01%, K 103.04", model: {sigma: 0.0001}, payoff: {strike: 103.04}}
  - {label: "call, σ 0.01%, K 103.05", model: {sigma: 0.0001}, payoff: {strike: 103.05}}
  - {label: "digital, σ 1%", model: {sigma: 0.01}, payoff: {name: digital_call, strike: 103.5, maturity: 1}}
  - {label: "digital, σ 0.1%", model: {sigma: 0.001}, payoff: {name: digital_call, strike: 103, maturity: 1}}
  - {label: "put, σ 0.5%, 10 years", model: {sigma: 0.005}, payoff: {name: put, strike: 135, maturity: 10}}
  - label: "put, σ 0.3%, rate -0.75%"
    model: {sigma: 0.003, rate: -0.0075}
    payoff: {name: put, strike: 99.5, maturity: 1}

  # Heston far from Feller's condition. I to III are Andersen's cases, and BK Broadie and Kaya's.
  - label: "Heston I, K 70"
    model: {name: heston, spot: 100, rate: 0, v0: 0.04, kappa: 0.5, theta: 0.04, xi: 1, rho: -0.9}
    payoff: {strike: 70, maturity: 10}
  - label: "Heston I, K 100"
    model: {name: heston, spot: 100, rate: 0, v0: 0.04, kappa: 0.5, theta: 0.04, xi: 1, rho: -0.9}
    payoff: {strike: 100, maturity: 10}
  - label: "Heston I, K 140"
    model: {name: heston, spot: 100, rate: 0, v0: 0.04, kappa: 0.5, theta: 0.04, xi: 1, rho: -0.9}
    payoff: {strike: 140, maturity: 10}
  - label: "Heston II, K 70"
    model: {name: heston, spot: 100, rate: 0, v0: 0.04, kappa: 0.3, theta: 0.04, xi: 0.9, rho: -0.5}
    payoff: {strike: 70, maturity: 15}
  - label: "Heston II, K 100"
    model: {name: heston, spot: 100, rate: 0, v0: 0.04, kappa: 0.3, theta: 0.04, xi: 0.9, rho: -0.5}
    payoff: {strike: 100, maturity: 15}
  - label: "Heston II, K 140"
    model: {name: heston, spot: 100, rate: 0, v0: 0.04, kappa: 0.3, theta: 0.04, xi: 0.9, rho: -0.5}
    payoff: {strike: 140, maturity: 15}
  - label: "Heston III, K 70"
    model: {name: heston, spot: 100, rate: 0, v0: 0.09, kappa: 1, theta: 0.09, xi: 1, rho: -0.3}
    payoff: {strike: 70, maturity: 5}
  - label: "Heston III, K 100"
    model: {name: heston, spot: 100, rate: 0, v0: 0.09, kappa: 1, theta: 0.09, xi: 1, rho: -0.3}
    payoff: {strike: 100, maturity: 5}
  - label: "Heston III, K 140"
    model: {name: heston, spot: 100, rate: 0, v0: 0.09, kappa: 1, theta: 0.09, xi: 1, rho: -0.3}
    payoff: {strike: 140, maturity: 5}
  - label: "Heston BK 1"
    model: {name: heston, spot: 100, rate: 0.0319, v0: 0.010201, kappa: 6.21, theta: 0.019, xi: 0.61, rho: -0.7}
  - label: "Heston BK 2"
    model: {name: heston, spot: 100, rate: 0.05, v0: 0.09, kappa: 2, theta: 0.09, xi: 1, rho: -0.3}
    payoff: {maturity: 5}
  - label: "Heston I, 1 day"
    model: {name: heston, spot: 100, rate: 0, v0: 0.04, kappa: 0.5, theta: 0.04, xi: 1, rho: -0.9}
    payoff: {maturity: 1/365}
  - label: "Heston I, 1 week put"
    model: {name: heston, spot: 100, rate: 0, v0: 0.04, kappa: 0.5, theta: 0.04, xi: 1, rho: -0.9}
    payoff: {name: put, strike: 92, maturity: 7/365}
  - label: "Heston I, digital"
    model: {name: heston, spot: 100, rate: 0, v0: 0.04, kappa: 0.5, theta: 0.04, xi: 1, rho: -0.9}
    payoff: {name: digital_call, strike: 100, maturity: 1}
  - label: "Heston, 30 years"
    model: {name: heston, spot: 100, rate: 0.03, v0: 0.04, kappa: 0.2, theta: 0.06, xi: 1.2, rho: -0.7}
    payoff: {strike: 200, maturity: 30}
  - label: "Heston, ξ 3"
    model: {name: heston, spot: 100, rate: 0.03, v0: 0.04, kappa: 1, theta: 0.04, xi: 3, rho: -0.6}
  - label: "Heston, ρ -0.99"
    model: {name: heston, spot: 100, rate: 0.03, v0: 0.04, kappa: 1, theta: 0.04, xi: 1, rho: -0.99}
    payoff: {strike: 105}
  - label: "Heston, ρ 0.8"
    model: {name: heston, spot: 100, rate: 0.03, v0: 0.04, kappa: 1, theta: 0.04, xi: 1, rho: 0.8}
    payoff: {strike: 130, maturity: 2}
  - label: "Heston, v0 0.0001"
    model: {name: heston, spot: 100, rate: 0.03, v0: 0.0001, kappa: 1.5, theta: 0.04, xi: 0.8, rho: -0.6}
    payoff: {maturity: 0.25}

  # Heavy tails: rare paths carry the price, and a density may be peaked or have no bound.
  - label: "Merton, rare crash put"
    model: {name: merton, spot: 100, rate: 0.03, sigma: 0.1, intensity: 0.01, jump_mean: -1, jump_std: 0.3}
    payoff: {name: put, strike: 60, maturity: 0.25}
  - label: "Merton, 1 day put"
    model: {name: merton, spot: 100, rate: 0.03, sigma: 0.15, intensity: 1, jump_mean: -0.2, jump_std: 0.2}
    payoff: {name: put, strike: 95, maturity: 1/365}
  - label: "Merton, 100 jumps a year"
    model: {name: merton, spot: 100, rate: 0.03, sigma: 0.05, intensity: 100, jump_mean: -0.01, jump_std: 0.03}
  - label: "Merton, digital"
    model: {name: merton, spot: 100, rate: 0.03, sigma: 0.05, intensity: 0.5, jump_mean: -0.3, jump_std: 0.3}
    payoff: {name: digital_call, strike: 103, maturity: 0.25}
  - label: "Kou, infinite variance"
    model: {name: kou, spot: 100, rate: 0.03, sigma: 0.15, intensity: 1, p_up: 0.3, eta_up: 1.5, eta_down: 3}
    payoff: {strike: 150}
  - label: "Kou, 1 week put"
    model: {name: kou, spot: 100, rate: 0.03, sigma: 0.15, intensity: 1, p_up: 0.3, eta_up: 10, eta_down: 2}
    payoff: {name: put, strike: 80, maturity: 7/365}
  - {label: "VG, ν 2", model: {name: variance_gamma, spot: 100, rate: 0.03, sigma: 0.2, theta: -0.15, nu: 2}}
  - label: "VG, 1 month"
    model: {name: variance_gamma, spot: 100, rate: 0.03, sigma: 0.2, theta: -0.15, nu: 0.5}
    payoff: {strike: 95, maturity: 1/12}
  - label: "VG, 1 week digital"
    model: {name: variance_gamma, spot: 100, rate: 0.03, sigma: 0.2, theta: -0.15, nu: 0.2}
    payoff: {name: digital_call, strike: 99, maturity: 7/365}
  - label: "NIG, put"
    model: {name: nig, spot: 100, rate: 0.03, alpha: 3, beta: -1.5, delta: 0.1}
    payoff: {name: put, strike: 50, maturity: 1}
  - label: "NIG, 1 day"
    model: {name: nig, spot: 100, rate: 0.03, alpha: 3, beta: -1.5, delta: 0.1}
    payoff: {maturity: 1/365}
  - label: "CGMY, Y 0.5, 1 week"
    model: {name: cgmy, spot: 100, rate: 0.03, c: 1, g: 5, m: 5, y: 0.5}
    payoff: {strike: 102, maturity: 7/365}
  - {label: "CGMY, Y 1.5", model: {name: cgmy, spot: 100, rate: 0.03, c: 1, g: 5, m: 5, y: 1.5}}
  - label: "CGMY, Y 1.9"
    model: {name: cgmy, spot: 100, rate: 0.03, c: 0.05, g: 2, m: 5, y: 1.9}
    payoff: {maturity: 0.25}
  - {label: "call, σ 200%", model: {sigma: 2}, payoff: {strike: 300}}
  - {label: "call, σ 80%, 30 years", model: {sigma: 0.8}, payoff: {strike: 500, maturity: 30}}
  - {label: "call, 5 sd out", payoff: {strike: 275}}
  - {label: "put, 5 sd out", payoff: {name: put, strike: 38, maturity: 1}}

  # The European rows of von Sydow et al. (2015), "BENCHOP: the benchmarking project in option pricing".
  # Its dividend of 3% of the price is, for a European option, the yield −log(0.97)/T.
  - {label: "BENCHOP 1, S 90", model: {spot: 90, sigma: 0.15}}
  - {label: "BENCHOP 1, S 100", model: {spot: 100, sigma: 0.15}}
  - {label: "BENCHOP 1, S 110", model: {spot: 110, sigma: 0.15}}
  - label: "BENCHOP 1 barrier, S 90"
    model: {spot: 90, sigma: 0.15}
    payoff: {maturity: 1, barrier: 125, knock: up_and_out, monitoring: continuous}
  - label: "BENCHOP 1 barrier, S 100"
    model: {spot: 100, sigma: 0.15}
    payoff: {maturity: 1, barrier: 125, knock: up_and_out, monitoring: continuous}
  - label: "BENCHOP 1 barrier, S 110"
    model: {spot: 110, sigma: 0.15}
    payoff: {maturity: 1, barrier: 125, knock: up_and_out, monitoring: continuous}
  - {label: "BENCHOP 1c, S 97", model: {spot: 97, rate: 0.1, sigma: 0.01}, payoff: {maturity: 0.25}}
  - {label: "BENCHOP 1c, S 98", model: {spot: 98, rate: 0.1, sigma: 0.01}, payoff: {maturity: 0.25}}
  - {label: "BENCHOP 1c, S 99", model: {spot: 99, rate: 0.1, sigma: 0.01}, payoff: {maturity: 0.25}}
  - label: "BENCHOP 1c barrier, S 97"
    model: {spot: 97, rate: 0.1, sigma: 0.01}
    payoff: {maturity: 0.25, barrier: 125, knock: up_and_out, monitoring: continuous}
  - label: "BENCHOP 1c barrier, S 98"
    model: {spot: 98, rate: 0.1, sigma: 0.01}
    payoff: {maturity: 0.25, barrier: 125, knock: up_and_out, monitoring: continuous}
  - label: "BENCHOP 1c barrier, S 99"
    model: {spot: 99, rate: 0.1, sigma: 0.01}
    payoff: {maturity: 0.25, barrier: 125, knock: up_and_out, monitoring: continuous}
  - label: "BENCHOP 2, S 90"
    model: {spot: 90, sigma: 0.15, dividend: 0.06091841496941715}
    payoff: {maturity: 0.5}
    quantities: [price, delta, gamma, vega, rho]
  - label: "BENCHOP 2, S 100"
    model: {spot: 100, sigma: 0.15, dividend: 0.06091841496941715}
    payoff: {maturity: 0.5}
    quantities: [price, delta, gamma, vega, rho]
  - label: "BENCHOP 2, S 110"
    model: {spot: 110, sigma: 0.15, dividend: 0.06091841496941715}
    payoff: {maturity: 0.5}
    quantities: [price, delta, gamma, vega, rho]
  - label: "BENCHOP 4, S 90"
    model: {name: heston, spot: 90, rate: 0.03, v0: 0.0225, kappa: 2, theta: 0.0225, xi: 0.25, rho: -0.5}
  - label: "BENCHOP 4, S 100"
    model: {name: heston, spot: 100, rate: 0.03, v0: 0.0225, kappa: 2, theta: 0.0225, xi: 0.25, rho: -0.5}
  - label: "BENCHOP 4, S 110"
    model: {name: heston, spot: 110, rate: 0.03, v0: 0.0225, kappa: 2, theta: 0.0225, xi: 0.25, rho: -0.5}
  - label: "BENCHOP 5, S 90"
    model: {name: merton, spot: 90, rate: 0.03, sigma: 0.15, intensity: 0.4, jump_mean: -0.5, jump_std: 0.4}
  - label: "BENCHOP 5, S 100"
    model: {name: merton, spot: 100, rate: 0.03, sigma: 0.15, intensity: 0.4, jump_mean: -0.5, jump_std: 0.4}
  - label: "BENCHOP 5, S 110"
    model: {name: merton, spot: 110, rate: 0.03, sigma: 0.15, intensity: 0.4, jump_mean: -0.5, jump_std: 0.4}
  - label: "BENCHOP 6, S 100/90"
    model: {name: multi_black_scholes, spot: [100, 90], sigma: [0.15, 0.15], correlation: 0.5, rate: 0.03}
    payoff: {strike: 0, combine: basket, weights: [1, -1]}
    quantities: [price, delta, gamma, theta]
  - label: "BENCHOP 6, S 100/100"
    model: {name: multi_black_scholes, spot: [100, 100], sigma: [0.15, 0.15], correlation: 0.5, rate: 0.03}
    payoff: {strike: 0, combine: basket, weights: [1, -1]}
    quantities: [price, delta, gamma, theta]
  - label: "BENCHOP 6, S 100/110"
    model: {name: multi_black_scholes, spot: [100, 110], sigma: [0.15, 0.15], correlation: 0.5, rate: 0.03}
    payoff: {strike: 0, combine: basket, weights: [1, -1]}
    quantities: [price, delta, gamma, theta]
  - label: "BENCHOP 6, S 90/100"
    model: {name: multi_black_scholes, spot: [90, 100], sigma: [0.15, 0.15], correlation: 0.5, rate: 0.03}
    payoff: {strike: 0, combine: basket, weights: [1, -1]}
    quantities: [price, delta, gamma, theta]
  - label: "BENCHOP 6, S 110/100"
    model: {name: multi_black_scholes, spot: [110, 100], sigma: [0.15, 0.15], correlation: 0.5, rate: 0.03}
    payoff: {strike: 0, combine: basket, weights: [1, -1]}
    quantities: [price, delta, gamma, theta]
  - label: "BENCHOP SLV, S 75"
    model: {name: heston, spot: 75, rate: 0, v0: 0.114, kappa: 2.58, theta: 0.043, xi: 1, rho: -0.36}
  - label: "BENCHOP SLV, S 100"
    model: {name: heston, spot: 100, rate: 0, v0: 0.114, kappa: 2.58, theta: 0.043, xi: 1, rho: -0.36}
  - label: "BENCHOP SLV, S 125"
    model: {name: heston, spot: 125, rate: 0, v0: 0.114, kappa: 2.58, theta: 0.043, xi: 1, rho: -0.36}
