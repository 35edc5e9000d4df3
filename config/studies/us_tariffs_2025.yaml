name: us_tariffs_2025
title: The American tariffs of 2025
question: >-
  What do the tariffs that the United States had announced by August 2025 do to incomes, prices and
  trade, with and without retaliation, and which partners account for it?
model: ricardian
data:
  build: input_output  # the OECD's table of 2022, in 81 economies and 50 industries
  options: {tariffs: collected, elasticities: FGO, us_customs: true}

parameters:
  deficits: additive
  numeraire: USA  # so prices and dollars are relative to American wages
  partners: [USA]

groups:
  regions:
    neighbors: [Canada, Mexico]
    retaliators: [China, Canada, EU]

scenarios:
  tariffs:
    - &american {shock: extra_tariff, table: "data:us_tariffs_2025"}
  retaliation:  # a supposition, and not a record of what they did
    - *american
    - {shock: retaliation, destination: retaliators, value: 100%}
  on_china: {<<: *american, origin: China}
  on_neighbors: {<<: *american, origin: neighbors}
  on_eu: {<<: *american, origin: EU}
  on_others: {<<: *american, origin: {except: [China, neighbors, EU]}}

variants:
  short_run: {parameters: {labor_market: fixed}, scenarios: [tariffs, retaliation]}

attributions:
  partners: {parts: [on_china, on_neighbors, on_eu, on_others]}

assumptions:
  caliendo_parro:
    about: Caliendo and Parro's trade elasticities, in place of those of Fontagné and others
    topic: Trade elasticities
    options: {elasticities: CP}
    runs: &main [tariffs, retaliation]
  shapiro:
    about: Shapiro's trade elasticities
    topic: Trade elasticities
    options: {elasticities: Shap}
    runs: *main
  uniform:
    about: A trade elasticity of 4 in every sector
    topic: Trade elasticities
    options: {elasticities: U4}
    runs: *main
  balanced:
    about: Trade deficits are removed first, and do not stay a share of world income
    topic: Deficits
    parameters: {deficits: removed}
    runs: *main
  proportional:
    about: Each country's deficit moves with its own income
    topic: Deficits
    parameters: {deficits: multiplicative}
    runs: *main

headlines:
  - {scenario: tariffs, variable: welfare, region: USA, label: American welfare}
  - {scenario: tariffs, variable: welfare, region: CHN, label: Welfare of China}
  - {scenario: retaliation, variable: welfare, region: USA, label: American welfare after retaliation}
  - {scenario: tariffs, variable: real_gdp, region: USA, label: American real GDP}
  - {scenario: tariffs, variable: price_index, region: USA, label: American consumer prices over wages}
  - {scenario: tariffs, variable: exports_to_USA, region: CHN, label: China's exports to the United States}

caveats:
  retaliation: The retaliation is a supposition, and not a record of what these countries did.
  all:
    - The increases are the statutory ones as of 6 August 2025, and not what was collected.
    - >-
      The sign of the effect on American welfare depends on the trade elasticities, so read it
      with its range over the assumptions.
    - >-
      Final sales of each service are imputed, and so are the inputs of the rest of the world.
      Other countries' baseline tariffs are Teti's of 2021, which seem to be unweighted means.

exhibits:
  regions: [USA, CHN, CAN, MEX, DEU, VNM]
  scenarios: [tariffs, retaliation, tariffs@short_run]
  money: million USD of 2022
