name: demo_headquarters
title: Headquarters gravity among simulated affiliates
question: >-
  Which estimator recovers the costs that the firms were drawn with, and what do its estimates
  imply for the host's exports?
model: headquarters
data:
  # The paper's full model: affiliates have a fixed cost in the host, and at this rho their demand
  # and fixed-cost shocks covary.
  simulate: {seed: 0, affiliates: 10000, local_firms: 4000, host_size: 2, parameters: {rho: 0.6}}

tables:
  exporters: {recipe: firm_exports, sales: "data:sales", firms: "data:firms", host: C01}
  markets:
    recipe: export_panel
    sales: data:sales
    pairs: data:pairs
    host: C01
    least_destinations: 4  # the paper asks for 15 of 171, and here there are 11

regressions:
  exports_at_all:
    data: table:exporters
    estimator: probit
    formula: exporter ~ foreign + log(value_added) + log(employment) + log(capital)
    absorb: [industry]
  exports_in_all:
    data: table:exporters
    estimator: ols
    where: exporter == 1
    formula: log(exports) ~ foreign + log(value_added) + log(employment) + log(capital)
    absorb: [industry]
  enters_market: &market
    data: table:markets
    estimator: probit
    formula: enters ~ log_distance + headquarters + language + similar_income
    absorb: [firm, destination]
    cluster: [firm]
  sales_in_market:
    <<: *market
    estimator: ols
    where: enters == 1
    formula: log(sales) ~ log_distance + headquarters + language + similar_income

regression_tables:
  table_1_3:
    title: "Table 1.3. The export advantage of foreign affiliates"
    columns: [exports_at_all, exports_in_all]
    labels: {exports_at_all: Extensive, exports_in_all: Intensive, foreign: Foreign affiliate}
  table_1_4:
    title: "Table 1.4. Affiliates' exports and the destination's ties with headquarters"
    columns: [enters_market, sales_in_market]
    labels:
      enters_market: Extensive
      sales_in_market: Intensive
      log_distance: Log distance
      headquarters: Same country
      language: Common language
      similar_income: Similar income

calibrations:
  firms: {method: likelihood, host: C01}
  two_steps: {method: two_step, host: C01, replicates: 20}

parameters:
  sigma: 4
  beta: 0.35
  theta: &estimated {calibration: firms}
  sigma_xi: *estimated
  sigma_eta: *estimated
  rho: *estimated
  iceberg_distance: *estimated
  iceberg_language: *estimated
  iceberg_income: *estimated
  iceberg_self: *estimated
  fixed_distance: *estimated
  fixed_language: *estimated
  fixed_income: *estimated
  fixed_self: *estimated
  shipping_distance: *estimated
  shipping_language: *estimated
  shipping_income: *estimated

scenarios:
  local_costs:
    - {shock: iceberg_gravity, host: C01, value: 0}
    - {shock: fixed_gravity, host: C01, value: 0}
  no_affiliates:
    - {shock: production_cost, host: C01, factor: .inf}
  treaty:
    - {shock: production_cost, home: C02, host: C01, factor: 0.8}
    - {shock: production_cost, home: C01, host: C02, factor: 0.8}

variants:
  without_gravity: {parameters: {gravity: false}, scenarios: [no_affiliates, treaty]}

undoes: {no_affiliates: the host's opening to foreign affiliates}

exhibits:
  host: C01
  likelihood: firms
  estimation: two_steps
  export_shares: data:export_shares
  without_gravity: without_gravity
  closed_host: no_affiliates
  local_costs: local_costs
  treaty: treaty
