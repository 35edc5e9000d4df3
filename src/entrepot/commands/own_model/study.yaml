name: my_study
title: A tariff war in a model of my own
model: my_model.py
data: economy
provenance:  # once the tables are your own, mark them observed or imputed
  economy: {status: simulated, method: Made up as an example.}
parameters:
  theta: 4
scenarios:
  tariff:
    - {shock: tariff, destination: North, value: 0.25}
  retaliation:
    - {shock: tariff, destination: North, value: 0.25}
    - {shock: tariff, origin: North, value: 0.25}
