name: ossa
title: A world trade war, after Ossa (2014)
question: What would each region lose if all set their Nash tariffs?
model: model.py
data: {build: prepare.py}
scenarios:
  nash:
    - {shock: tariff, table: "data:nash_tariffs"}
  free_trade:
    - {shock: tariff, value: 0}
