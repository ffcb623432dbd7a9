legends:
  spi:
    description: The classes of McKee et al. (1993), for any standardized index.
    title: Standard deviations from normal
    breaks: [-2, -1.5, -1, 1, 1.5, 2]
    outward: true
    colours: ["#730000", "#E6550D", "#FDC980", "#FFFFFF", "#9CCFF2", "#4B97C6", "#0B4687"]
    labels:
      - ≤ −2 extremely dry
      - −2 to −1.5 severely dry
      - −1.5 to −1 moderately dry
      - −1 to 1 near normal
      - 1 to 1.5 moderately wet
      - 1.5 to 2 very wet
      - ≥ 2 extremely wet
  drought-monitor:
    description: The drought categories of the U.S. Drought Monitor, for a standardized index.
    title: Standard deviations from normal
    breaks: [-2, -1.6, -1.3, -0.8, -0.5]
    upper_inclusive: true
    colours: ["#730000", "#E60000", "#FFAA00", "#FCD37F", "#FFFF00", "#FFFFFF"]
    labels:
      - ≤ −2 D4 exceptional
      - −2 to −1.6 D3 extreme
      - −1.6 to −1.3 D2 severe
      - −1.3 to −0.8 D1 moderate
      - −0.8 to −0.5 D0 abnormal
      - "> −0.5 no drought"
  spi-forecast:
    description: Finer near zero, because a forecast is less extreme than what it forecasts.
    title: SPI
    breaks: [-2, -1.5, -1, -0.5, 0.5, 1, 1.5, 2]
    outward: true
    colours: ["#730000", "#E6550D", "#FDC980", "#FDEFCA", "#FFFFFF", "#D8EEFF", "#9CCFF2", "#4B97C6", "#0B4687"]
    ends: [dry, wet]
  percent-of-median:
    title: Percent of median
    breaks: [25, 50, 75, 90, 110, 125, 150, 200]
    colours: ["#543005", "#A6611A", "#D8A350", "#F6E3B4", "#FFFFFF", "#C2E4FA", "#86BFE6", "#3B8BC9", "#0B4687"]
    ends: [dry, wet]
  percentile:
    description: The dry classes are those of the U.S. Drought Monitor.
    title: Percentile
    breaks: [2, 5, 10, 20, 30, 70, 80, 90, 95, 98]
    upper_inclusive: true
    colours: ["#730000", "#E60000", "#FFAA00", "#FCD37F", "#FFFA8F", "#FFFFFF", "#D8EEFF", "#9CCFF2", "#6BAED6", "#2F7FBC", "#0B4687"]
    ends: [driest, wettest]
  persistence-months:
    title: Months
    breaks: [1, 2, 3, 4, 5, 6, 8, 10]
    colours: ["#FCFBE1", "#E2FFB9", "#C1E6B2", "#80C0A1", "#41B6C4", "#1D91C0", "#225EA8", "#253494", "#081D58"]
    labels: ["0", "1", "2", "3", "4", "5", 6-7, 8-9, 10 or more]
  spi-bias:
    title: Forecast minus observed SPI
    breaks: [-0.4, -0.2, -0.1, -0.05, 0.05, 0.1, 0.2, 0.4]
    colours: ["#6B3A05", "#A6611A", "#D8A350", "#F3DFB2", "#FFFFFF", "#C2E4FA", "#85BCDB", "#3B85BD", "#0B4687"]
    ends: [too dry, too wet]
  spi-rmse:
    title: RMSE of SPI (climatology has 1)
    breaks: [0.2, 0.4, 0.6, 0.8, 0.95]
    colours: ["#FFFFFF", "#FAD4FF", "#E39BF2", "#B75FD6", "#8129A8", "#47065E"]
  persistence-skill:
    title: Brier skill score (climatology has 0)
    breaks: [-0.05, 0.05, 0.2, 0.4, 0.6, 0.8]
    colours: ["#E68CBD", "#FFFFFF", "#DCF3CE", "#B8E186", "#7FBC41", "#4D9221", "#1F5A14"]
    ends: [misleading, nearly perfect]
