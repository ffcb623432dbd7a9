sources:
  # An issue a month, named by that month. Where the archive begins is unconfirmed.
  nmme-precip: &nmme
    description: NMME tercile outlooks of three months' rain, for --terciles
    base: https://ftp.cpc.ncep.noaa.gov/NMME
    path: prob/netcdf/prate.{year}{month}.prob.adj.seas.nc
    first: 2019-01-01
    delay: 0
    format: terciles
    step: month
    quantity: precip
    resolution: 1
    megabytes: 5.5  # derived: 7 seasons and 3 classes of 360 x 181 cells of 4 bytes
    citation: North American Multi-Model Ensemble, NOAA Climate Prediction Center
    tested: description
  nmme-temperature:
    <<: *nmme
    description: NMME tercile outlooks of three months' temperature, for --temperature-terciles
    path: prob/netcdf/tmp2m.{year}{month}.prob.adj.seas.nc
    quantity: temperature
