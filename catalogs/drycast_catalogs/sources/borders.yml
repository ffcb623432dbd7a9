sources:
  natural-earth-countries: &natural-earth
    description: Country borders at 1:50 million, for --boundaries
    base: https://naturalearth.s3.amazonaws.com
    path: 50m_cultural/ne_50m_admin_0_countries.zip
    format: shapes
    licence: public domain
    citation: Made with Natural Earth
    tested: description
  natural-earth-countries-10m:
    <<: *natural-earth
    description: Country borders at 1:10 million, for --boundaries
    path: 10m_cultural/ne_10m_admin_0_countries.zip
  natural-earth-provinces:
    <<: *natural-earth
    description: States and provinces at 1:10 million, for --boundaries
    path: 10m_cultural/ne_10m_admin_1_states_provinces.zip

  # A file for each country: write geoboundaries-districts#Zambia, or #ZMB. The licence is that of
  # each country's own source. Some countries have no second level.
  geoboundaries-districts: &geoboundaries
    description: "One country's districts (second level), for --zones; add #COUNTRY to the name"
    base: https://github.com/wmgeolab/geoBoundaries/raw/9469f09/releaseData/gbOpen
    path: "{country}/ADM2/geoBoundaries-{country}-ADM2_simplified.geojson"
    format: shapes
    citation: geoBoundaries, gbOpen release
    tested: description
  geoboundaries-provinces:
    <<: *geoboundaries
    description: "One country's provinces (first level), for --zones; add #COUNTRY to the name"
    path: "{country}/ADM1/geoBoundaries-{country}-ADM1_simplified.geojson"
