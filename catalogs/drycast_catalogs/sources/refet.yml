sources:
  agera5-refet-dekad:
    description: AgERA5 reference ET (FAO-56) by dekad, global, from FAO
    product: AgERA5 RefET
    base: https://data.apps.fao.org/static/data/c3s
    path: MAPSET/AGERA5-ET0-D/C3S.AGERA5-ET0-D.{year}-{month}-D{dekad}.tif
    first: 1979-01-01
    format: geotiff
    units: mm
    fill: -9999  # unconfirmed, and no possible value
    step: dekad
    quantity: refet
    resolution: 0.1
    megabytes: 26  # derived, and the most it can be: 3600 x 1800 cells of 4 bytes
    citation: FAO, from AgERA5 of the Copernicus Climate Change Service
    tested: description

  # Whether these files hold dekad totals or daily means is unconfirmed. They are read as totals,
  # and values too small for that are refused, with the advice to give the units as mm/day.
  hobbins-refet-dekad: &chc
    description: Hobbins reference ET by dekad, global, the Climate Hazards Center's 0.05° copy
    product: Hobbins RefET
    base: https://data.chc.ucsb.edu/products
    path: Hobbins_RefET/ETos_p05_dekad_global/tifs/ETos_p05.{year}{dekad_of_year}.tif
    first: 1980-01-01
    format: geotiff
    units: mm
    step: dekad
    quantity: refet
    resolution: 0.05
    megabytes: 86  # derived, and the most it can be: 7200 x 3000 cells of 4 bytes
    citation: NOAA and USGS, Global reference evapotranspiration for food-security monitoring
    tested: description
  hobbins-refet-dekad-africa:
    <<: *chc
    description: Hobbins reference ET by dekad, Africa, the Climate Hazards Center's 0.1° copy
    path: Hobbins_RefET/ETos_p10_dekad_africa/tifs_gz/pet_{year}{dekad_of_year}.tif.gz
    resolution: 0.1
    megabytes: 2.4  # derived, before compression: 750 x 800 cells of 4 bytes
  # Units and fill values come from the files.
  hobbins-refet-day:
    description: Hobbins reference ET by day, global, from NOAA PSL by FTP (an address of 2022); final, then preliminary
    product: Hobbins RefET
    base: ftp://ftp.cdc.noaa.gov/Projects/RefET
    path: global/Gen-0/fine_resolution/data_v2/ETos_fine_{year}{month}{day}.nc
    preliminary_path: global/Gen-0/fine_resolution/data_v2/ETos_fine_{year}{month}{day}_preQAQC.nc
    first: 1980-01-01
    format: netcdf
    variable: ETos
    step: day
    quantity: refet
    dates_in_name: true
    citation: NOAA and USGS, Global reference evapotranspiration for food-security monitoring
    tested: description
  # Byte order, sample type and fill value come from each file's header.
  usgs-pet-day:
    description: USGS FEWS NET potential ET by day, global
    product: USGS PET
    base: https://edcintl.cr.usgs.gov/downloads/sciweb1/shared/fews/web
    path: global/daily/pet/downloads/daily/et{short_year}{month}{day}.tar.gz
    first: 2001-01-01
    delay: 10
    format: bil
    units: mm/day
    scale: 0.01
    step: day
    quantity: refet
    resolution: 1
    megabytes: 0.13  # derived, before compression: 360 x 181 cells of 2 bytes
    citation: USGS Earth Resources Observation and Science Center, FEWS NET
    tested: description
