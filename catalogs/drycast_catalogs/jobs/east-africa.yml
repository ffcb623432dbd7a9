# Monitor maize in East Africa's long and short rains every dekad
#
#   drycast run east-africa --out DIR
#
# The first run downloads the whole record since 1981; later runs fetch only what is new.
# To change anything: drycast catalog jobs/east-africa > job.yml

cubes:
  rain:
    source: chirps-v3-dekad-africa
    region: east-africa
  # AgERA5's files have a third of the cells of Hobbins's, which also waits for a monthly reanalysis.
  agera5:
    source: agera5-refet-dekad
    like: rain

defaults:
  precip: rain
  refet: agera5
  # Where RefET trails the rain, its mean of these years stands in. The maps say so, and are redone
  # when it comes.
  fill_refet: 1996-2025
  # One soil everywhere. For better maps, name gyga-whc or a raster of capacity in mm, and
  # give lgp a raster of the local crop's growing period in dekads.
  whc: 100
  lgp: auto
  usual_start: auto  # grow each cell's crop in its main rainy season, not in early showers
  before_start: true  # give an Outlook where the rains are late, and before they are due
  boundaries: natural-earth-countries
  note: CHIRPS v3 rain and AgERA5 reference ET. Soils are assumed to hold 100 mm.

products:
  long-rains:
    command: monitor
    region: east-africa
    window: 4-24  # not the region's 4-33, in which October's rains could pass for the main season
    title: East Africa, long rains
    # zones: districts.gpkg    # adds a table of districts, worst first
    # forecast: chirps-gefs    # puts the 16-day rain forecast ahead of the scenarios
  short-rains:
    command: monitor
    region: east-africa-short-rains
    title: East Africa, short rains
