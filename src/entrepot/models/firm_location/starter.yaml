name: my_study
question: What do higher import tariffs and easier migration do to exports and incomes?
model: firm_location
data: {simulate: {provinces: 4, countries: 3, sectors: 3, traded: 2}}

parameters: {theta: 4, sigma: 4, rho: 0.81, gamma: 0.63, kappa: 1.5, alpha: 0.05}

scenarios:
  tariffs:
    - {shock: tariff, destination: HOME, value: 0.2}
  easier_migration:
    - {shock: migration_cost, factor: 0.8}
