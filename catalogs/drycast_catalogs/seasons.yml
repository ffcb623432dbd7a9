# The seasons that `drycast init` writes, as defaults to check. A window holds the dekads in which
# a season may start. Where there are two, each window is the months of its own rains' onset, so
# that a failed season is not taken to start with the next. Other countries get no default.
calendars:
  # The regions of Turner's thesis, whose crops and dekads USGS's WRSI products share.
  - countries: [AGO, BWA, LSO, MDG, MOZ, MWI, NAM, SWZ, ZAF, ZMB, ZWE]
    seasons:
      maize: {window: [25, 15], crop: maize, description: "the summer rains, September to May"}
  - countries: [BFA, GMB, MLI, MRT, NER, SEN, TCD]
    seasons:
      millet: {window: [10, 33], crop: millet, description: "the monsoon, April to November"}
  - countries: [GIN, GNB, LBR, SLE]
    seasons:
      maize: {window: [10, 33], crop: maize, description: "the monsoon, April to November; rice is not modelled"}

  # USGS's East African products: long-rains grains, long rains and short rains.
  - countries: [ERI, SDN, SSD]
    seasons:
      sorghum: {window: [10, 33], crop: sorghum, description: "the main rains, April to November"}
  - countries: [KEN]
    seasons:
      long-rains: {window: [7, 21], crop: maize, description: "the long rains, March to July"}
      short-rains: {window: [25, 6], crop: maize, description: "the short rains, September to February"}
  - countries: [SOM]
    seasons:
      gu: {window: [7, 21], crop: maize, description: "the long rains, March to July"}
      deyr: {window: [25, 6], crop: maize, description: "the short rains, September to February"}
  - countries: [TZA]
    seasons:
      msimu-and-vuli: {window: [25, 6], crop: maize, description: "the one season of the south and centre, and the short rains of the north"}
      masika: {window: [7, 15], crop: maize, description: "the long rains, March to May, in the north and on its coast only"}

  # The months of the rains, from national weather services, FEWS NET and FAO GIEWS.
  - countries: [ETH]
    seasons:
      belg: {window: [4, 15], crop: maize, description: "the rains of February to May, in the south, centre and east only"}
      meher: {window: [10, 27], crop: maize, description: "the main season: long-cycle crops from April, others from June"}
  - countries: [UGA]
    seasons:
      first-season: {window: [5, 18], crop: maize, description: "the rains of mid-February to June"}
      second-season: {window: [23, 33], crop: maize, description: "the rains from mid-August"}
  - countries: [BDI, RWA]
    seasons:
      season-a: {window: [25, 33], crop: maize, description: "sown from September"}
      season-b: {window: [4, 12], crop: beans, description: "sown from February"}
  - countries: [BEN, CIV, CMR, GHA, NGA, TGO]
    seasons:
      main-season: {window: [7, 21], crop: maize, description: "sown from March in the south, and by July in the north"}
      second-season: {window: [22, 28], crop: maize, description: "sown from August, in the south only"}
  - countries: [GTM, HND, NIC, SLV]
    seasons:
      primera: {window: [11, 21], crop: maize, description: "the main season, sown mostly in May and June"}
      postrera: {window: [22, 30], crop: beans, description: "the second season, sown from August"}
  - countries: [HTI]
    seasons:
      spring: {window: [7, 18], crop: maize, description: "the main season, March to June; later ones are left out"}
