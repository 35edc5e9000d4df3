"""The economy of China's provinces and their trading partners in 2007, from public data.

The countries are those with both a WIOD table and tariffs. Processing exists where foreign-owned
manufacturers export at least 5 million USD. Imputed flows are dropped if they are under 0.01% of
both the seller's sales and the buyer's purchases, or under 1,000 USD and not the buyer's largest.
`provenance` has the other steps.

- Thin migration links are noise. The source seems to put about one worker in cells that its sample
  left empty. They are kept, so some small links change a thousandfold between years. Weight any
  mean of migration costs by migrants.
- Firm counts are not entry. The sales threshold was not indexed, and the first survey also took in
  small state firms. The files' columns are undocumented and their money figures unreliable. The
  first lacks workers for Fujian, Gansu and Jilin, which are imputed from the numbers of firms.
- Some tariffs on China's exports rise. The source has most EU members' mean rate at about 1% in
  1993 and 3% in 2005. For 22% of manufactured exports the 1993 rate is the lower one, and for 9% it
  is exactly zero, which may be a preference or a missing value.
- Sectors match only roughly. China counts furniture with wood and toys with paper, while WIOD and
  the tariffs count both as other manufacturing.
"""
