out: out
catalog: crops.yml
defaults: {precip: rain.zarr, refet: 5 mm/day, whc: 100, lgp: 12, crop: synthetic, window: 25-15}
products:
  season: {command: monitor, restart: true}
  past: {command: hindcast, observed: 4, seasons: 2000-2010}
  spi: {command: index spi, scale: 6, date: 2011-12, title: Synthetic}
