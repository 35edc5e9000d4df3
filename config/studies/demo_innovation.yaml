name: demo_innovation
title: Innovation and multinational production in a simulated world
question: >-
  Do two gravity equations and an instrumented regression recover the parameters that the data
  were drawn from, and who gains when producing abroad gets cheaper?
model: multinational
data:
  simulate:
    seed: 0
    parameters: {theta: 4.5, rho: 0.55, scale_elasticity: 0.08}

tables:
  gravity:
    recipe: gravity_panel
    trade: data:trade
    firm_sales: data:firm_sales
    tariffs: data:tariffs
    pairs: data:pairs
  affiliates: {recipe: affiliate_panel, production: "data:survey", pairs: "data:pairs"}
  scale:
    recipe: scale_panel
    trade_before: data:trade_before
    production_before: data:production_before
    trade_after: data:trade
    production_after: data:production
    wages: data:wages
    pairs: data:pairs
    entrant: C01
    reference: C03

regressions:
  restricted_ols: &gravity
    data: table:gravity
    estimator: ols
    formula: log(firm_sales) ~ log_tariff + d2 + d3 + d4 + d5 + d6 + domestic + border + language
    absorb: [origin, destination]
  unrestricted_ols:
    <<: *gravity
    formula: log(trade) ~ log_tariff + d2 + d3 + d4 + d5 + d6 + domestic + border + language
  restricted_ppml:
    <<: *gravity
    estimator: ppml
    formula: firm_sales ~ log_tariff + d2 + d3 + d4 + d5 + d6 + domestic + border + language
  unrestricted_ppml:
    <<: *gravity
    estimator: ppml
    formula: trade ~ log_tariff + d2 + d3 + d4 + d5 + d6 + domestic + border + language
  imputation:
    data: table:affiliates
    estimator: ols
    where: status == 'observed'
    formula: log(value) ~ log(distance) + border + language
    absorb: [home, host]
  scale_iv:
    data: table:scale
    estimator: iv
    # Wang's instrument, distance to the entrant, hardly moves employment. Births do.
    formula: relative_cost ~ barrier_growth + [employment_growth ~ births + log_distance]
    small_sample: true

regression_tables:
  table_1:
    title: "Tables 1 and 2. Restricted and unrestricted gravity"
    columns: [restricted_ols, unrestricted_ols, restricted_ppml, unrestricted_ppml]
  appendix_a: {title: "Appendix A. Gravity for missing affiliate sales", columns: [imputation]}
  table_2_1: {title: "Table 2.1. The scale elasticity", columns: [scale_iv]}

calibrations:
  gravity:
    method: gravity
    restricted: {regression: restricted_ols}
    unrestricted: {regression: unrestricted_ols}
    match: tariffs  # `costs`, the paper's, is biased here: both kinds of cost rise with distance
    home: C02
  home_sales: {method: home_sales, sales: "data:affiliate_sales", home: C02}
  scale: {method: scale, regression: scale_iv}

parameters:
  theta: {calibration: gravity}
  rho: {calibration: gravity}
  sigma: 4
  scale_elasticity: {calibration: scale}

scenarios:
  cheaper_production:
    - {shock: production_cost, factor: 0.95}

variants:
  roy: {parameters: {labor_market: roy, kappa: 3}}

caveats:
  all: >-
    A neighbour's opening hardly moves employment in this model, so Wang's instrument for the scale
    elasticity is weak by itself. Births are added as an instrument.

exhibits:
  liberalisation: cheaper_production
  roy: roy
  regions: data:regions
  pairs: data:pairs
  platforms: {sales: "data:affiliate_sales", home: C02}
  newcomer: {region: NEW, reference: C02, relative_wage: 0.3, innovation_share: 0.11}
