sources:
  ersst: &ersst
    description: ERSST v5 sea surface temperature by month from 1854, NOAA PSL's single file
    product: ERSST v5
    base: https://downloads.psl.noaa.gov/Datasets
    path: noaa.ersst.v5/sst.mnmean.nc
    format: netcdf
    variable: sst
    step: month
    quantity: temperature
    resolution: 2
    megabytes: 135  # derived, before compression: 2,100 months of 180 x 89 cells of 4 bytes
    licence: unrestricted
    citation: Huang et al. (2017), Journal of Climate 30, 8179-8205
    tested: description
  ersst-v6:
    <<: *ersst
    description: ERSST v6 sea surface temperature by month from 1850, NOAA PSL's single file
    product: ERSST v6
    path: noaa.ersst.v6/sst.mnmean.nc
    licence: ""
    citation: NOAA National Centers for Environmental Information, by way of NOAA PSL

  nino34: &sstoi
    description: Niño 3.4 anomaly by month from 1982
    base: https://www.cpc.ncep.noaa.gov/data/indices
    path: sstoi.indices
    format: index
    variable: nino34
    megabytes: 0.04  # of a real file
    step: month
    citation: NOAA Climate Prediction Center
    tested: publisher's file
  nino12:
    <<: *sstoi
    description: Niño 1+2 anomaly by month from 1982
    variable: nino12
  nino3:
    <<: *sstoi
    description: Niño 3 anomaly by month from 1982
    variable: nino3
  nino4:
    <<: *sstoi
    description: Niño 4 anomaly by month from 1982
    variable: nino4
  oni:
    <<: *sstoi
    description: Oceanic Niño Index, three-month means of the Niño 3.4 anomaly, from 1950
    path: oni.ascii.txt
    variable: null
  roni:
    <<: *sstoi
    description: Relative Oceanic Niño Index, CPC's official ENSO index since February 2026, from 1950
    path: RONI.ascii.txt
    variable: null
    tested: description
  nino34-long:
    description: Niño 3.4 anomaly by month from 1870
    base: https://psl.noaa.gov/data
    path: timeseries/month/data/nino34.long.anom.data
    format: index
    step: month
    citation: NOAA Physical Sciences Laboratory
    tested: description

  # The Bureau of Meteorology's host refuses scripts. Its SOI differs slightly, by its base period.
  soi: &longpaddock
    description: Troup Southern Oscillation Index by month, on the base 1887 to 1989
    base: https://data.longpaddock.qld.gov.au/SeasonalClimateOutlook
    path: SouthernOscillationIndex/SOIDataFiles/MonthlySOIPhase1887-1989Base.txt
    format: index
    variable: soi
    step: month
    megabytes: 0.04  # derived: 1,800 short lines
    licence: CC BY 4.0
    citation: Queensland Government
    tested: description
  soi-phases:
    <<: *longpaddock
    description: The five phases of the Southern Oscillation Index, by month
    variable: phase
    citation: Queensland Government; Stone, Hammer and Marcussen (1996), Nature 384, 252-255
