name: liberation_day
title: The "Liberation Day" tariffs, after Ignatenko, Lashkaripour, Macedoni and Simonovska (2025)
question: Does the USA gain from its tariffs of April 2025, and does it still if others retaliate?
model: model.py
data: {build: prepare.py}
money: thousand USD
parameters:
  epsilon: {value: 4, source: "Ignatenko, Lashkaripour, Macedoni and Simonovska (2025)"}
scenarios:
  no_retaliation:
    - {shock: tariff, table: "data:us_tariffs"}
  equal_retaliation:
    - {shock: tariff, table: "data:us_tariffs"}
    - {shock: tariff, table: "data:retaliation"}
variants:
  lump_sum: {parameters: {lump_sum: true}, scenarios: [no_retaliation]}
grids:
  trade_elasticity:
    scenario: no_retaliation
    axes:
      epsilon: {start: 2, stop: 8, points: 7}
    outcomes:
      - {variable: welfare}
