"""Caliendo and Parro (2015), with one-sector structural gravity as a special case.

It shares its tables, shocks and markets with `firm_location`, and equals that model at θ = σ−1 and
ρ = γ = α = 0. Results are checked against the R package cp2015 and Stata's ge_gravity. The numbers
(10) to (13) are as another public implementation cites them, and are not checked against the paper.

A hat is a ratio to the data, a prime a new level, j and k are sectors, i the seller and n the
buyer.

- Input cost (10): ĉᵢʲ = ŵᵢ^βᵢʲ · Πₖ (P̂ᵢᵏ)^γᵢᵏʲ
- Price (11): (P̂ₙʲ)^−θʲ = Σᵢ πᵢₙʲ (κ̂ᵢₙʲ ĉᵢʲ / Âᵢʲ)^−θʲ, where κ̂ = d̂ (1+x′)(1+τ′)/(1+τ)
- Trade share (12): π′ᵢₙʲ = πᵢₙʲ (κ̂ᵢₙʲ ĉᵢʲ / (Âᵢʲ P̂ₙʲ))^−θʲ
- Expenditure (13): X′ₙʲ = Σₖ γₙʲᵏ Y′ₙᵏ + αₙʲ (I′ₙ + D′ₙ), with sales Y′ᵢʲ = Σₙ π′ᵢₙʲ X′ₙʲ /
  ((1+τ′ᵢₙʲ)(1+x′ᵢₙʲ))
- Labour: w′ᵢL′ᵢ = Σⱼ βᵢʲ Y′ᵢʲ, or with fixed labour w′ᵢʲ Lᵢʲ = βᵢʲ Y′ᵢʲ in each sector

Income I is wages and the revenue from tariffs τ and export taxes x. A `productivity` factor Â
divides unit cost, so it is a change in the Fréchet scale to the power 1/θ.

The parts of welfare are sums over partners and sectors, divided by baseline welfare. E and M are
baseline exports and imports net of tariffs, and p̂ = (1+x′) ĉ/Â, in units of world labour income.

- `terms_of_trade`: E (p̂ₙ − 1) − M (p̂ᵢ − 1)
- `volume_of_trade`: τ M (M̂ − p̂ᵢ), at baseline tariffs
- `iceberg_costs`: −(1 + τ) M (d̂ − 1), on links that stay open
- `productivity_gains`: Y (Â − 1)
- `other_effects`: The rest: second-order terms, deficits, migration and closed links

A country of several regions has the sum of their welfare. A province with `workers` has the
expected utility of the workers from it. With fixed labour nobody migrates, and the baseline is that
of mobile labour, so that the two can be compared.
"""
