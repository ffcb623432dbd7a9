sources:
  chirps-v3-dekad: &v3
    description: CHIRPS v3 rain by dekad, 60°S to 60°N; final, then preliminary
    product: CHIRPS v3
    base: https://data.chc.ucsb.edu/products
    path: CHIRPS/v3.0/dekads/global/tifs/chirps-v3.0.{year}.{month}.{dekad}.tif
    preliminary_path: CHIRPS/v3.0/prelim/dekads/global/tifs/chirps-v3.0.{year}.{month}.{dekad}.tif
    first: 1981-01-01
    delay: 60
    format: geotiff
    units: mm
    fill: -9999
    step: dekad
    quantity: precip
    resolution: 0.05
    megabytes: 20  # as reported for a preliminary file
    licence: CC BY 4.0
    citation: Funk et al. (2026), Scientific Data 13, 718; data from the Climate Hazards Center, doi:10.15780/G2JQ0P
    tested: description
  # Preliminary v3 files are known only for the globe, so the African entries clip those.
  chirps-v3-dekad-africa:
    <<: *v3
    description: CHIRPS v3 rain by dekad, Africa; final, then preliminary
    path: CHIRPS/v3.0/dekads/africa/tifs/chirps-v3.0.{year}.{month}.{dekad}.tif
    bbox: &africa [-20, -40, 55, 40]
    megabytes: 5.5  # reported: 5 to 6
  chirps-v3-month: &v3-month
    <<: *v3
    description: CHIRPS v3 rain by month, 60°S to 60°N; final, then preliminary
    path: CHIRPS/v3.0/monthly/global/tifs/chirps-v3.0.{year}.{month}.tif
    preliminary_path: CHIRPS/v3.0/prelim/monthly/global/tifs/chirps-v3.0.{year}.{month}.tif
    step: month
  chirps-v3-month-africa:
    <<: *v3-month
    description: CHIRPS v3 rain by month, Africa; final, then preliminary
    path: CHIRPS/v3.0/monthly/africa/tifs/chirps-v3.0.{year}.{month}.tif
    bbox: *africa
    megabytes: 5.5
  chirps-v3-pentad:
    <<: *v3
    description: CHIRPS v3 rain by pentad, 60°S to 60°N; final, then preliminary
    path: CHIRPS/v3.0/pentads/global/cogs/chirps-v3.0.{year}.{month}.{pentad}.cog
    preliminary_path: CHIRPS/v3.0/prelim/pentads/global/tifs/chirps-v3.0.{year}.{month}.{pentad}.tif
    step: pentad
  chirps-v3-day:
    <<: *v3
    description: CHIRPS v3 rain by day, 60°S to 60°N; final (pentads split by ERA5), then preliminary (by IMERG)
    path: CHIRPS/v3.0/daily/final/rnl/cogs/{year}/chirps-v3.0.rnl.{year}.{month}.{day}.cog
    preliminary_path: CHIRPS/v3.0/daily/prelim/sat/{year}/chirps-v3.0.prelim.{year}.{month}.{day}.tif
    delay: 180
    step: day

  chirps-v2-dekad: &v2
    <<: *v3
    description: CHIRPS v2 rain by dekad, 50°S to 50°N, to December 2026; final, then preliminary
    product: CHIRPS v2
    path: CHIRPS/v2.0/global_dekad/tifs/chirps-v2.0.{year}.{month}.{dekad}.tif.gz
    preliminary_path: CHIRPS/v2.0/prelim/global_dekad/tifs/chirps-v2.0.{year}.{month}.{dekad}.tif
    last: 2026-12-31
    megabytes: 17  # derived: v3's size, for 2,000 rows in place of 2,400
    licence: public domain
    citation: Funk et al. (2015), Scientific Data 2, 150066
  chirps-v2-dekad-africa:
    <<: *v2
    description: CHIRPS v2 rain by dekad, Africa, to December 2026; final, then preliminary
    path: CHIRPS/v2.0/africa_dekad/tifs/chirps-v2.0.{year}.{month}.{dekad}.tif.gz
    bbox: *africa
    megabytes: 5.5  # derived: as v3, on the same grid
  chirps-v2-month: &v2-month
    <<: *v2
    description: CHIRPS v2 rain by month, 50°S to 50°N, to December 2026; final
    path: CHIRPS/v2.0/global_monthly/tifs/chirps-v2.0.{year}.{month}.tif.gz
    preliminary_path: null
    step: month
  chirps-v2-month-africa:
    <<: *v2-month
    description: CHIRPS v2 rain by month, Africa, to December 2026; final
    path: CHIRPS/v2.0/africa_monthly/tifs/chirps-v2.0.{year}.{month}.tif.gz
    bbox: *africa
    megabytes: 5.5
  chirps-v2-day: &v2-day
    <<: *v2
    description: CHIRPS v2 rain by day, 50°S to 50°N, to December 2026; final, then preliminary
    path: CHIRPS/v2.0/global_daily/tifs/p05/{year}/chirps-v2.0.{year}.{month}.{day}.tif.gz
    preliminary_path: CHIRPS/v2.0/prelim/global_daily/tifs/p05/{year}/chirps-v2.0.{year}.{month}.{day}.tif.gz
    step: day
  chirps-v2-day-africa:
    <<: *v2-day
    description: CHIRPS v2 rain by day, Africa, to December 2026; final, then preliminary
    path: CHIRPS/v2.0/africa_daily/tifs/p05/{year}/chirps-v2.0.{year}.{month}.{day}.tif.gz
    bbox: *africa
    megabytes: 1.0  # of one real file
    tested: publisher's file

  chirps-gefs:
    <<: *v3
    description: CHIRPS-GEFS 16-day rain forecasts on the v3 grid, issued daily (none in 2020)
    product: CHIRPS-GEFS v3
    path: CHIRPS-GEFS/v3/daily/global/{issue_year}/{issue_month}/{issue_day}/c3g_{year}.{month}.{day}.tif
    preliminary_path: null
    first: 2001-01-01
    leads: 16
    megabytes: 62  # derived: an issue is reported as 1 GB
    delay: 5
    step: day
    citation: Harrison et al. (2022), Scientific Data 9, 375
