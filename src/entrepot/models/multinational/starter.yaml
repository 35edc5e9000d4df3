name: my_study
question: Who gains, and who innovates, when producing abroad gets cheaper or trade dearer?
model: multinational
data: {simulate: {countries: 6}}

parameters: {theta: 4.5, sigma: 4, rho: 0.55, labor_market: linear, scale_elasticity: 0.08}

scenarios:
  cheaper_production:
    - {shock: production_cost, factor: 0.95}
  dearer_trade:
    - {shock: trade_cost, factor: 1.1}
