legends:
  wrsi:
    description: USGS's classes, in colours that colour-blind readers can tell apart.
    title: WRSI (%)
    breaks: &wrsi-breaks [50, 60, 80, 95, 99.5]
    colours: ["#8C1D04", "#E8601C", "#FDC35F", "#FFFBE3", "#B4DCFA", "#5A9FD4"]
    labels: &wrsi-labels
      [< 50 failure, 50 to 60 poor, 60 to 80 mediocre, 80 to 95 average, 95 to 100 good, 100 very good]
  wrsi-usgs:
    description: USGS's own colours, in which failure and a good crop look alike to some readers.
    title: WRSI (%)
    breaks: *wrsi-breaks
    colours: ["#FF6118", "#CEAA31", "#FFFFC6", "#BDFF29", "#31DF00", "#00AE39"]
    labels: *wrsi-labels
  percent-of-normal:
    title: Percent of normal
    breaks: [50, 70, 90, 110, 130, 150]
    colours: ["#8C510A", "#D8A350", "#F6E3B4", "#FFFFFF", "#C2E4FA", "#5AA5D8", "#0F5499"]
    ends: [dry, wet]
  bias:
    title: Bias (% of mean WRSI)
    breaks: [-15, -10, -5, -2, 2, 5, 10, 15]
    colours: ["#6B3A05", "#A6611A", "#D8A350", "#F3DFB2", "#FFFFFF", "#C2E4FA", "#85BCDB", "#3B85BD", "#0B4687"]
    ends: [too dry, too wet]
  rmse-difference:
    title: Extended RMSE minus Outlook RMSE (WRSI points)
    breaks: [-15, -10, -5, -2, 2, 5, 10, 15]
    colours: ["#8E0152", "#C51B7D", "#E68CBD", "#FAD4E8", "#FFFFFF", "#D9F0B8", "#9CCF66", "#4D9221", "#1F5A14"]
    ends: [Extended better, Outlook better]
  rmse:
    title: RMSE (WRSI points)
    breaks: [2, 5, 10, 15, 20]
    colours: ["#FFFFFF", "#FAD4FF", "#E39BF2", "#B75FD6", "#8129A8", "#47065E"]
  spread-change:
    title: Change in standard deviation (WRSI points)
    breaks: [-2, -1, -0.5, -0.1, 0.1, 0.5, 1, 2]
    colours: ["#99111F", "#D6604D", "#F4A582", "#FDDBC7", "#FFFFFF", "#C2E4FA", "#85BCDB", "#3B85BD", "#0B4687"]
    ends: [less variable, more variable]
  weighting-gain:
    title: RMSE saved by the weights (WRSI points)
    breaks: [-1, -0.5, -0.2, 0.2, 0.5, 1]
    colours: ["#C51B7D", "#E68CBD", "#FAD4E8", "#FFFFFF", "#D9F0B8", "#9CCF66", "#3C7D1B"]
    ends: [equal weights better, weights better]
  outlook-skill:
    title: Climatology's RMSE removed (%)
    breaks: [-3, 10, 25, 50, 75]
    colours: ["#E68CBD", "#FFFFFF", "#D9F0B8", "#9CCF66", "#4D9221", "#1F5A14"]
    ends: [misleading, nearly settled]
  coverage:
    title: Seasons inside the 10-90% range (%)
    breaks: [60, 70, 75, 85, 90]
    colours: ["#B35806", "#F1A340", "#FEE0B6", "#FFFFFF", "#C2E4FA", "#5AA5D8"]
    ends: [too narrow, wide]
  chance:
    title: Chance (%)
    breaks: [10, 25, 50, 75, 90]
    colours: ["#FAFFF0", "#FEE391", "#FEB24C", "#FC6D2E", "#D7191C", "#7A0019"]
  chance-of-start:
    title: Chance (%)
    breaks: [10, 25, 50, 75, 90]
    colours: ["#8C510A", "#D8A350", "#F6E3B4", "#C2E4FA", "#5AA5D8", "#0F5499"]
  soil-water:
    title: Soil water (% of capacity)
    breaks: [10, 50, 90]
    colours: ["#8C1D04", "#FDC35F", "#B4DCFA", "#5A9FD4"]
    labels: [< 10 wilting, 10 to 50 stress, 50 to 90 satisfactory, 90 to 100 sufficient]
  progress:
    title: Share of the growing period (%)
    breaks: [20, 40, 60, 80, 99.5]
    colours: ["#FFFFCC", "#C2E699", "#78C679", "#238443", "#0A4A2A", "#3F007D"]
    labels: [< 20, 20 to 40, 40 to 60, 60 to 80, 80 to 100, 100 finished]
  start-anomaly:
    title: Start against the median (dekads)
    breaks: [-3.75, -1.75, -0.75, 0.75, 1.75, 3.75]  # a median can end in a half
    colours: ["#0B4687", "#4B97C6", "#C2E4FA", "#FFFFFF", "#FDDBB0", "#F08C3C", "#A63603"]
    labels: [4 or more early, 2-3 early, 1 early, on time, 1 late, 2-3 late, 4 or more late]
  water:
    title: mm
    breaks: [25, 50, 100, 200, 300, 400, 600]
    colours: ["#FAFFF0", "#DDE0EE", "#BDC9E9", "#94A9DD", "#6A85CC", "#455FB5", "#2B3D94", "#141C5C"]
  deficit:
    title: mm
    breaks: [10, 25, 50, 100, 200, 300]
    colours: ["#FAFFF0", "#FEE391", "#FEC44F", "#FE9929", "#EC7014", "#B84303", "#662506"]
