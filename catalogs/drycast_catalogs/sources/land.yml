# For both, the folder and the file's name are known, but have not been seen together.
sources:
  gyga-whc:
    description: Water holding capacity of the root zone in mm, sub-Saharan Africa, 1 km, for --whc
    base: https://files.isric.org/public/gyga
    path: GYGA_Results/gyga_af_agg_erzd_tawcpf23mm__m_1km.tif
    format: map
    units: mm
    fill: -9999
    megabytes: 130  # derived, before compression: about 8,000 x 8,000 cells of 2 bytes
    citation: ISRIC World Soil Information, AfSIS-GYGA
    tested: description
  asap-cropland:
    description: Per cent of each cell that is cropped, global, 500 m, for --cropland
    base: https://agricultural-production-hotspots.ec.europa.eu/files
    path: asap_mask_crop_v04.tif
    format: map
    fill: 255
    megabytes: 300  # a guess within the reported "hundreds"
    citation: European Commission Joint Research Centre, ASAP crop mask version 4
    tested: description
