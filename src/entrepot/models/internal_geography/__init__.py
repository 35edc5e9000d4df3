"""Trade and migration among a country's cities: Fan (2017), chapter 3.

Flows between cities are not observed, so the model is solved in levels. The baseline inverts
employment and wages to productivity, amenities and factor weights, and then solves again without
trade surpluses, as the paper does. `residual` is computed from the flows between every pair, and
`walras` is the largest error in a city's balance of payments. The world's wage is the numeraire; a
bloc cut off from it keeps its baseline labour income.

Our readings of the paper:

- The second sum in (3.16) is remittances received, (3.32) sums over all cities and the world, and
  factor shares follow from (3.29), not (3.30). Agriculture's consumption share is 0.23. The world
  consumes in the same shares and uses no equipment as capital.
- Wages. The paper takes its regression's wages as prices of an efficiency unit. In the model, mean
  pay also reflects selection, so by default we divide that out. `wages: per_efficiency_unit` is the
  paper's treatment.
- Rural to urban. The cost adds to the others, and applies in that direction only. Flows identify
  only the sum of both directions, and no change in welfare depends on the split.
- (3.35) needs a fourth moment of wages, which shapes under 4 lack. It then overstates the shape and
  has no valid standard error. `moment: log_variance` uses the variance of log wages, π²/6 over the
  shape squared. The report shows both.
- ρ. Person effects explain 1 − (1−ρ)² of the variance of log draws, so no simulation is needed.
  That gives 0.64 at ρ = 0.4. The paper pairs ρ = 0.2, 0.4 and 0.55 with a simulated R² of 0.6, 0.7
  and 0.8, where the formula gives 0.36, 0.64 and 0.80. An R² that is not corrected for the number
  of waves is higher than the true share, but no one number of waves gives all three. Its observed
  0.7 would give ρ = 0.45 here; the default stays at 0.4. As in the paper, the panel is taken to be
  free of selection.
- Hukou reform lowers costs by 5 × 0.184 / ε, about 20 log points. The paper rounds the coefficient
  to 0.2 and gets 22%.
- Figure 3.8, case 2 changes the elasticities at the observed factor shares.
- Table B.4. The paper does not print its higher costs of distance. We add one amount to all three
  slopes, which keeps the mean log cost over pairs of cities.
- Services. Where a city's urban workers earn too little to supply its services, (B.3) gives
  negative manufacturing. We lower that city's consumption share of services until goods have 1% of
  urban pay, and warn.
- Price levels. With `price_level`, productivity in services is whatever gives those levels. Without
  it nothing identifies that productivity, which is equal everywhere unless `service_productivity`
  is given. What "equal" means then depends on the unit of equipment, which we set to cost the mean
  wage, so that the currency does not matter. Changes in welfare, wages and trade depend on none of
  this, but the Theil index does.
- The Theil index is of real pay by place of work, since the paper speaks of real wages. One of
  welfare by place of birth would also depend on how the two skills' utilities are scaled.
- Migration is estimated on the economy's own year. The paper estimates on 2000 and calibrates to
  2005.
- A change in the cost between a city and its port also reaches its foreign trade. With `port:
  cheapest`, costs have a kink where `trade_distance_city` is zero, which makes bands rougher.
"""
