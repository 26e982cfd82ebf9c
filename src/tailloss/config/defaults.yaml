# The defaults of tailloss. To change a setting, edit your project's config/config.yaml instead.

# Your files, relative to the project. Each may be a list, whose files stack.
# With none set, the run uses the synthetic stand-in. With any set, no stand-in file is read.
inputs:
  pd_file: null             # a row per company: name, PD, sector
  bond_file: null           # a row per instrument: issuer, amount, type, seniority
  portfolio: null           # or a holdings file in place of those two
  prices: null              # sector ETF closes, for the PCA cases
  overrides: null           # pairs of names to join or to keep apart
  rating_table: null        # ratings and their PDs, in place of the S&P table
  sector_correlation: null  # a matrix by sector, for cases with sector_correlation: file
  five_year_pds: null       # five-year PDs, for the study kerkkonen2024
  ratings: null             # issuers' ratings, for holdings that have none
  transitions: null         # a one-year rating transition matrix, in place of S&P's
  spreads: null             # spreads by rating and term
  base_rate: null           # a riskless curve, as the US Treasury or the ECB publishes it
  history: null             # defaults by year and rating, in place of S&P's of 2000-2025
  lgd_history: null         # each year's mean LGD, for `calibrate` and the study `extensions`
  transition_history: null  # each year's transition counts, for the same
  previous: null            # the holdings of earlier dates, for the report on a book
  benchmark: null           # the holdings of a benchmark, for the same

# How to read a file where the reader cannot tell. Every kind below takes the keys of the first.
reading:
  pd_file:
    columns: {}       # such as {issuer: Company, pd: "PD 1Y"}
    sheet: null       # name or number of a workbook's sheet
    encoding: null    # such as cp1250
    decimal: null     # point or comma
    date_order: null  # dmy or mdy
    pd_unit: null     # fraction or percent
    lgd_unit: null
    rho_unit: null
  bond_file: {}
  portfolio: {}
  prices: {}
  rating_table: {}
  sector_correlation: {}
  five_year_pds: {}
  ratings: {}
  transitions: {}
  spreads: {}
  base_rate: {}
  history: {}
  lgd_history: {}
  transition_history: {}

# Screens for a wider export. An empty list keeps all.
filters:
  sectors: []
  exclude_sectors: []  # the thesis's sample has no Financials and no Utilities
  countries: []
  grades: []
  currencies: []
  matured_by: null     # leave out what matures on or before this date

exposure:
  currency: null  # the currency that rates convert to, such as EUR
  rates: {}       # what one unit of each other currency is worth in it, such as {USD: 0.92}
  as_of: null     # the date of the holdings, unless the file states it; maturities count from it
  unrated: null   # holdings without PD or rating: null refuses them; or exclude, a rating or a PD
  pd_rule: null   # an issuer's holdings keep their own PDs (own, if null), or take its worst (max)
  shorts: null    # net takes negative amounts as short bonds; null refuses them

# What the default target, the scorecard and the report cover, such as [kerkkonen2026, lucas2001].
# Empty: every study on the stand-in, and on your files the studies that read them.
studies: []

stand_in: false   # true lets a project from `tailloss init` run on the stand-in
overwrite: false  # true lets a stand-in run replace results made from your files

# true starts a run's CSV files with a byte order mark, so that Excel on Windows shows their accents.
# Some other programs take the mark for part of the first header.
csv_for_excel: false

# true sets the thesis's values beside those from your own exports. The stand-in always has them.
show_published: false

# Larger input is refused.
limits:
  file_megabytes: 1000
  unpacked_megabytes: 2000  # a workbook or Parquet file, unpacked
  rows: 5000000

# Kept in a bond file. An empty list keeps all. Holdings keep all debt unless you change this.
instrument_types: [Bond, Note, Fixed Income]

matching:
  method: thesis  # or improved: identifiers, a better key and safe fuzzy joins
  holdings: null  # how a holdings file's rows merge: improved (if null), or thesis
  # Dropped from the thesis's name key. The thesis does not print its list.
  suffixes: [INC, INCORPORATED, CORP, CORPORATION, CO, COMPANY, LTD, LIMITED, LLC, LP, PLC]

# Loss given default by seniority (Table 1).
lgd:
  grid:
    first_lien: 0.35
    senior_secured: 0.45  # second lien too
    senior_unsecured: 0.60
    subordinated: 0.75
    junior: 0.80
    fallback: 0.60        # seniority missing or unclear

alpha: 0.999  # the level of VaR and ES
seed: 2026

figures:
  notes: figure  # or caption: the notes move to the caption, and the mark "synthetic" stays

# For losses from migration and spreads, beside the inputs transitions, spreads and base_rate.
market:
  base_rate: null             # such as 0.03, or {1: 0.02, 10: 0.03}; null takes the shipped curves
  spread_volatility: history  # or that of a year's change in log spreads, such as 0.4
  spread_correlation: 0.5     # how closely spreads widen as the global factor falls
  migration_rho: null         # of changes of rating, such as 0.03; null takes that of defaults

# The report on your own book, which `tailloss run book` makes.
book:
  name: null       # its title; null takes the name that the file gives, or else the file's own
  levels: [0.995]  # of VaR and ES, beside alpha
  drivers: [issuer, sector, rating, country, maturity_band]  # any column of your file will do
  limits_loss: null  # default, migration or market; null is migration, or market with your spreads
  stresses:  # each takes label, where, notches, spread_bp, rate_bp, replay and year; null drops one
    year_2008: {year: 2008}
    march_2020: {label: March 2020, replay: "2020-01:2020-03"}
    year_2022: {year: 2022}

# That report's limits, as shares of EAD, such as [{measure: exposure, by: issuer, max: 0.03}].
# The measure is exposure, var or es. With `by` a limit holds for each value of that column, and
# `where`, such as {sector: Energy}, narrows it to some rows. It may have a label.
risk_limits: []

simulation:
  scenarios: 524288     # for each case of Tables 6 and 7
  sampling: importance  # or plain
  # Under importance sampling, a case with no exact value draws up to eight times as many, until
  # the standard error of VaR is this share of it. null keeps to the number above.
  relative_error: 0.0005
  jobs: 1               # split each case into this many jobs; the result is the same

pca:
  start: null  # first and last date of the prices to use; null takes all
  end: null
  sector_etfs:
    Technology: XLK
    Consumer Cyclicals: XLY
    Healthcare: XLV
    Industrials: XLI
    Energy: XLE
    Consumer Non-Cyclicals: XLP
    Real Estate: XLRE
    Basic Materials: XLB
    Academic & Educational Services: XLY
    Financials: XLF
    Utilities: XLU

# A case is a row. Add an entry to add a row. To drop one, set it to null, or delete it from a file
# that lists its cases as `whole`.
#   Any case:       label, group, pd_rule (max or mean), top, ead_share, weights (equal),
#                   pd_scale (a number, or numbers by sector), lgd, lgd_scale, rho
#   Tables 6 and 7: lgd_sd
#   Table 7:        global_share (a number or pc1), nu, state_lgd, pca_factors,
#                   sector_correlation (file, prices, eigenvectors or loadings),
#                   loss (default, migration or market), horizon (years), run_off, transitions,
#                   spreads, base_rate, pd_rule (also own), shorts (net or exclude),
#                   custom (such as scripts/clayton.py:clayton) with its parameters
# A case without a label is described by its settings.
cases:
  sensitivity:  # Table 5, by the ASRF formula
    baseline: {group: Baseline}
    rho_12: {group: Correlation sensitivity, rho: 0.12}
    rho_24: {group: Correlation sensitivity, rho: 0.24}
    lgd_45: {group: LGD sensitivity, lgd: 0.45}
    lgd_60: {group: LGD sensitivity, lgd: 0.60}
    downturn_15: {group: Downturn-LGD stress, lgd_scale: 1.15}
    downturn_25: {group: Downturn-LGD stress, lgd_scale: 1.25}
  concentration:  # Table 6, finite portfolios under one Gaussian factor
    baseline: {}
    equal_weight: {weights: equal}
    top_50: {top: 50}
    top_10: {top: 10}
  dependence:  # Table 7; groups A, B and C are the thesis's panels
    one_factor: {group: A}
    sector_75: {group: A, global_share: 0.75}
    sector_50: {group: A, global_share: 0.50}
    sector_25: {group: A, global_share: 0.25}
    sector_pc1: {group: A, global_share: pc1}
    pca_eigenvectors: {group: A, sector_correlation: eigenvectors, pca_factors: 3}
    pca_loadings: {group: A, sector_correlation: loadings, pca_factors: 3}
    price_matrix: {group: A, sector_correlation: prices}
    gaussian: {group: B}
    t_10: {group: B, nu: 10}
    t_5: {group: B, nu: 5}
    t_3: {group: B, nu: 3}
    gaussian_sector: {group: B, global_share: 0.50}
    t_5_sector: {group: B, global_share: 0.50, nu: 5}
    constant_lgd: {group: C, global_share: 0.50}
    state_mild:
      {group: C, global_share: 0.50, state_lgd: {global_sensitivity: 0.25, sector_sensitivity: 0.10}}
    state_medium:
      {group: C, global_share: 0.50, state_lgd: {global_sensitivity: 0.50, sector_sensitivity: 0.20}}
    state_strong:
      {group: C, global_share: 0.50, state_lgd: {global_sensitivity: 0.75, sector_sensitivity: 0.30}}
  robustness:  # Table 10, by the ASRF formula
    max_pd: {group: PD aggregation, pd_rule: max}
    mean_pd: {group: PD aggregation, pd_rule: mean}
    all_issuers: {group: Exposure filter}
    top_95: {group: Exposure filter, ead_share: 0.95}

# Each sweep takes a case of Table 7 through every combination of some values, up to 1,000 points:
#   tails: {case: {global_share: 0.5}, vary: {nu: [3, 5, 10, 30], rho: [0.12, 0.24]}}
sweeps: {}

# Cases of Table 7 whose VaR and ES are split by issuer and by sector.
contributions:
  cases: [one_factor]

# Table 11: issuers resampled with replacement.
bootstrap:
  replicates: 500
  scenarios: 20000         # each replicate gets the noise of so many plain ones, as inferred
  precise_scenarios: 4096  # importance-sampled ones, for the interval of the issuers alone
  cases: [one_factor, sector_50, state_medium]  # of Table 7; the ASRF row is always there
  jobs: 1                  # the result does not depend on the split

# Figure 7 of lucas2001: the quantiles of finite portfolios are averaged over runs.
convergence:
  runs: 10
  scenarios: 20000
