# This study and its results were stored by the release whose formats are version 1.
name: stored
model: ricardian
data: {simulate: {countries: 3}}
regressions:
  gravity: {data: "data:trade", estimator: ols, formula: "log(value) ~ tariff", where: "value > 0"}
parameters: {theta: 4}
scenarios:
  tariff:
    - {shock: tariff, destination: C01, value: 0.2}
