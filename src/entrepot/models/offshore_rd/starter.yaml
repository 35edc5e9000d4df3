name: my_study
question: What do countries gain from offshore R&D, and from cheaper trade?
model: offshore_rd
data: {simulate: {countries: 4, firms: 30, switchers: 200}}

parameters: {sigma: 5, gamma: 0.4, delta: 10.9, alpha: 0.5, marketing_cost: 0.02, rd_fixed_cost: 1}

scenarios:
  no_offshore_rd:
    - {shock: rd_cost, factor: .inf}
  cheaper_trade:
    - {shock: trade_cost, factor: 0.9}
