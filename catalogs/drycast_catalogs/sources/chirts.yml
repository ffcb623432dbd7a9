sources:
  chirts-era5-tmax-day: &chirts
    description: CHIRTS-ERA5 maximum temperature by day, 60°S to 70°N
    product: CHIRTS-ERA5 Tmax
    base: https://data.chc.ucsb.edu/experimental
    path: CHIRTS-ERA5/tmax/tifs/daily/{year}/CHIRTS-ERA5.daily_Tmax.{year}.{month}.{day}.tif
    first: 1980-01-01
    delay: 30
    format: geotiff
    units: degC
    fill: -9999
    step: day
    quantity: temperature
    resolution: 0.05
    megabytes: 26  # reported
    citation: Climate Hazards Center, UC Santa Barbara
    tested: description
  chirts-era5-tmin-day:
    <<: *chirts
    description: CHIRTS-ERA5 minimum temperature by day, 60°S to 70°N
    product: CHIRTS-ERA5 Tmin
    path: CHIRTS-ERA5/tmin/tifs/daily/{year}/CHIRTS-ERA5.daily_Tmin.{year}.{month}.{day}.tif
