sources:
  gpcc-full: &full
    description: GPCC Full Data v2022 gauge rain by month, 1891 to 2020
    product: GPCC Full Data v2022
    base: https://opendata.dwd.de/climate_environment/GPCC
    path: full_data_monthly_v2022/10/full_data_monthly_v2022_{year}_{last_year}_10.nc.gz
    first: 1891-01-01
    last: 2020-12-31
    format: netcdf
    variable: precip
    step: month
    quantity: precip
    resolution: 1
    citation: Schneider et al. (2022), GPCC Full Data Monthly Product Version 2022, Deutscher Wetterdienst
    tested: description
  gpcc-full-025:
    <<: *full
    path: full_data_monthly_v2022/025/full_data_monthly_v2022_{year}_{last_year}_025.nc.gz
    resolution: 0.25
  gpcc-full-05:
    <<: *full
    path: full_data_monthly_v2022/05/full_data_monthly_v2022_{year}_{last_year}_05.nc.gz
    resolution: 0.5
  gpcc-full-25:
    <<: *full
    path: full_data_monthly_v2022/25/full_data_monthly_v2022_{year}_{last_year}_25.nc.gz
    resolution: 2.5
  gpcc-monitoring: &monitoring
    <<: *full
    description: GPCC Monitoring v2022 gauge rain by month, two months behind
    product: GPCC Monitoring v2022
    path: monitoring_v2022/{year}/monitoring_v2022_10_{year}_{month}.nc.gz
    first: 1982-01-01
    last: null
    delay: 100
    variable: p
    dates_in_name: true
    citation: Schneider et al. (2022), GPCC Monitoring Product, doi:10.5676/DWD_GPCC/MP_M_V2022_100
  gpcc-first-guess:
    <<: *monitoring
    description: GPCC First Guess gauge rain by month, one month behind
    product: GPCC First Guess
    path: first_guess/{year}/first_guess_monthly_{year}_{month}.nc.gz
    first: 2013-01-01
    delay: 45
    citation: GPCC First Guess Product, Deutscher Wetterdienst

  # Five years a file from 1891, a shorter bundle to 2024, then a file a month. Once the publisher
  # has bundled a later year, that bundle is found and used.
  gpcc-v2025: &v2025
    description: GPCC v2025 gauge rain by month, from 1891 to two months ago
    product: GPCC Monthly v2025
    base: https://opendata.dwd.de/climate_environment/GPCC
    path: GPCC_Precipitation_Analysis_Monthly/Version_2025/100_degree/gpcc_precipitation_analysis_monthly_{year}_{last_year_or_month}_v2025_100.nc.gz
    bundles: {years: 5, until: 2024}
    first: 1891-01-01
    delay: 100
    format: netcdf
    variable: precip
    step: month
    quantity: precip
    resolution: 1
    licence: CC BY 4.0
    citation: Rustemeier et al. (2025), GPCC Precipitation Analysis Monthly Version 2025, Deutscher Wetterdienst
    tested: description
  gpcc-v2025-025:
    <<: *v2025
    path: GPCC_Precipitation_Analysis_Monthly/Version_2025/025_degree/gpcc_precipitation_analysis_monthly_{year}_{last_year_or_month}_v2025_025.nc.gz
    resolution: 0.25
  gpcc-v2025-05:
    <<: *v2025
    path: GPCC_Precipitation_Analysis_Monthly/Version_2025/050_degree/gpcc_precipitation_analysis_monthly_{year}_{last_year_or_month}_v2025_050.nc.gz
    resolution: 0.5
  gpcc-v2025-25:
    <<: *v2025
    path: GPCC_Precipitation_Analysis_Monthly/Version_2025/250_degree/gpcc_precipitation_analysis_monthly_{year}_{last_year_or_month}_v2025_250.nc.gz
    resolution: 2.5
