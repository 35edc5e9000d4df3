name: my_study
question: Who gains from trade across cities, and what does easier migration change?
model: internal_geography
data: {simulate: {cities: 12, provinces: 4}}

parameters: {theta: 4, rho: 0.4, remittances: 0.1, rho_kh: 0.67, rho_lkh: 1.67}

scenarios:
  autarky:
    - {shock: trade_cost, factor: .inf}
  easier_migration:
    - {shock: migration_cost, factor: 0.8}
