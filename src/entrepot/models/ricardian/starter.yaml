name: my_study
question: What does a tariff do for the country that sets it, and what does retaliation change?
model: ricardian
data: {simulate: {countries: 5}}

parameters: {theta: 4, theta.farming: 8, theta.materials: 5, theta.machinery: 3, deficits: removed}

scenarios:
  tariffs:
    - {shock: extra_tariff, destination: C01, value: 0.2}
  retaliation:
    - {shock: extra_tariff, destination: C01, value: 0.2}
    - {shock: extra_tariff, origin: C01, value: 0.2}
