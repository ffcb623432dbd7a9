sources:
  # The files also hold `rfe`, which keeps the gaps in the satellite record.
  tamsat-dekad:
    description: TAMSAT v3.1 rain by dekad, Africa, with its gaps filled by the publisher
    product: TAMSAT v3.1
    base: https://gws-access.jasmin.ac.uk/public/tamsat/rfe/data
    path: v3.1/dekadal/{year}/{month}/rfe{year}_{month}-dk{dekad}.v3.1.nc
    first: 1983-01-01
    delay: 15
    format: netcdf
    variable: rfe_filled
    units: mm
    step: dekad
    quantity: precip
    dates_in_name: true
    resolution: 0.0375
    licence: CC BY 4.0
    citation: TAMSAT, University of Reading
    tested: description
