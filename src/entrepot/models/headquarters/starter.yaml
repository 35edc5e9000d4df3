name: my_study
question: How much of a host's exports and income does it owe to foreign affiliates?
model: headquarters
data: {simulate: {regions: 4, affiliates: 500, local_firms: 100}}

# The values that the world is simulated with. Those left out would be Wang's, which are stronger.
parameters:
  sigma: 4
  theta: 4.17
  beta: 0.35
  sigma_xi: 1
  sigma_eta: 1.25
  rho: 0.8
  iceberg_distance: 0.2
  iceberg_language: -0.15
  iceberg_income: -0.2
  iceberg_self: -0.4
  fixed_distance: 0.15
  fixed_language: -0.2
  fixed_income: -0.3
  fixed_self: -0.5
  shipping_distance: 0.1
  shipping_language: -0.3
  shipping_income: -0.2

scenarios:
  local_costs:
    - {shock: iceberg_gravity, host: C01, value: 0}
    - {shock: fixed_gravity, host: C01, value: 0}
  no_affiliates:
    - {shock: production_cost, host: C01, factor: .inf}
