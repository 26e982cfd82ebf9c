# The fund's limits, as shares of its exposure, and two stresses beside the usual three.
risk_limits:
  - {measure: var, max: 0.07}
  - {measure: exposure, by: issuer, max: 0.03}
  - {measure: exposure, by: sector, max: 0.25}
  - {measure: es, by: issuer, max: 0.004}
  - {measure: exposure, where: {desk: High yield}, max: 0.25, label: High-yield desk}

book:
  limits_loss: migration
  stresses:
    bbb_energy:
      label: BBB energy falls two notches
      where: {sector: Energy, rating: BBB*}
      notches: 2
    property:
      label: Property spreads widen by 250 bp
      where: {sector: Real Estate}
      spread_bp: 250
