"""Innovation, multinational production and scale economies.

The model of Arkolakis, Ramondo, Rodríguez-Clare and Yeaple (2013), with the external economies of
Wang (2016, chapter 2). Equation numbers such as (13) and (B.5) are the first paper's, and those
such as (2.29) are Wang's. A firm has a `home`, produces in a `host` and sells in a `market`.

With ε = θ/(1−ρ), the sales of firms from i that produce in l and sell in n are, by Lemma 1, (7) and
(8),

    X[i,l,n] = M[i] · A[i,l] · B[l,n] · S[i,n]^−ρ · X[n] / Φ[n]
    S = A B        Φ[n] = Σ_i M[i] · S[i,n]^(1−ρ)

A holds technologies and (γ w L^−η)^−ε, and B holds τ^−ε. Every total is a product of square
matrices, so no array with three axes is stored. A and B are fitted to the two bilateral tables.
They maximise a concave function, so the flows are unique given ρ.

Of each sale, (σ−1)/σ pays production workers in the host, (σ−1)/(σθ) pays innovators at home, and
the rest pays for marketing in the market. Each country has two unknowns, its income and the split
of its pay between the first two. Wages and quantities follow from (B.27) and (B.28), of which
`linear` is κ = ∞ and `fixed` is κ = 1. One condition balances the current account (14). The other
equates the returns to the two activities, (13) and (15). The residual is computed again from these
conditions market by market.

Under `linear` a country stops innovating when profits do not cover the wage, and at θη/(1−ρ) ≥ 1 it
can stop producing. The residual includes the inequalities (2.19) and (2.21), evaluated in Wang's
δ-economy with δ = 1e-40. Both real wages then report the one wage, although an innovator would
bring in less.

Our readings of the papers:

- (21): The last term is (1 + θ − θY/X)^(1/θ). The formula is extended to the Roy model and to scale
  economies under every labour market
- B.10: The system in changes is derived from (13) to (15). The innovation share is profits over
  income, which is (16) when there is no deficit
- Section 5.2: The newcomer's costs are the means, over countries, of the four averages in Figure 5.
  Its technologies are calibrated for each labour market
- (2.31): Least squares on logs, with sales measured against their geometric mean and not against
  Canada's
- (2.34): Flows do not tell a dearer host from dearer routes out of it. Changes in trade costs are
  taken to be as symmetric as least squares can make them
- (2.37), (2.38): The first has its weights, and the second the change in T. The treaty cuts costs
  by 20%
- Assumption 9: It is not required at η = 0, where Wang's proof does not use it
"""
