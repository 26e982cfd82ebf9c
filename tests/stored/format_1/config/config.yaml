inputs:
  pd_file: data/raw/pds.csv
  bond_file: data/raw/bonds.csv
  portfolio: null
  prices: null
  overrides: data/raw/overrides.csv
  rating_table: null
  sector_correlation: null
  five_year_pds: null
reading:
  pd_file:
    columns: {}
    sheet: null
    encoding: null
    decimal: null
    date_order: null
    pd_unit: null
    lgd_unit: null
    rho_unit: null
  bond_file: {}
  portfolio: {}
  prices: {}
  rating_table: {}
  sector_correlation: {}
  five_year_pds: {}
filters:
  sectors: []
  exclude_sectors: []
  countries: []
  grades: []
  currencies: []
  matured_by: null
exposure:
  currency: null
  rates: {}
  as_of: null
  unrated: null
studies: []
stand_in: false
overwrite: false
limits:
  file_megabytes: 1000
  unpacked_megabytes: 2000
  rows: 5000000
instrument_types: [Bond, Note, Fixed Income]
matching:
  method: thesis
  suffixes: [INC, INCORPORATED, CORP, CORPORATION, CO, COMPANY, LTD, LIMITED, LLC, LP, PLC]
lgd:
  grid:
    first_lien: 0.35
    senior_secured: 0.45
    senior_unsecured: 0.60
    subordinated: 0.75
    junior: 0.80
    fallback: 0.60
alpha: 0.999
seed: 2026
simulation:
  scenarios: 524288
  sampling: importance
  jobs: 1
pca:
  start: null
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
cases:
  sensitivity:
    baseline: {group: Baseline}
    rho_12: {group: Correlation sensitivity, rho: 0.12}
    rho_24: {group: Correlation sensitivity, rho: 0.24}
    lgd_45: {group: LGD sensitivity, lgd: 0.45}
    lgd_60: {group: LGD sensitivity, lgd: 0.60}
    downturn_15: {group: Downturn-LGD stress, lgd_scale: 1.15}
    downturn_25: {group: Downturn-LGD stress, lgd_scale: 1.25}
  concentration:
    baseline: {}
    equal_weight: {weights: equal}
    top_50: {top: 50}
    top_10: {top: 10}
  dependence:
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
  robustness:
    max_pd: {group: PD aggregation, pd_rule: max}
    mean_pd: {group: PD aggregation, pd_rule: mean}
    all_issuers: {group: Exposure filter}
    top_95: {group: Exposure filter, ead_share: 0.95}
contributions:
  cases: [one_factor]
bootstrap:
  replicates: 500
  scenarios: 20000
  precise_scenarios: 4096
  cases: [one_factor, sector_50, state_medium]
  jobs: 1
convergence:
  runs: 10
  scenarios: 20000
