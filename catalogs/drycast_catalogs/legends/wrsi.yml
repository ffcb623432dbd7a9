legends:
  wrsi:
    title: WRSI (%)
    breaks: [50, 60, 80, 95, 100]
    rounded: true
    colours: ["#FF6118", "#CEAA31", "#FFFFC6", "#BDFF29", "#31DF00", "#00AE39"]
    labels: [< 50 failure, 50-59 poor, 60-79 mediocre, 80-94 average, 95-99 good, 100 very good]
  percent-of-normal:
    title: Percent of normal
    breaks: [50, 70, 90, 111, 131, 151]
    rounded: true
    colours: ["#8C510A", "#D8A350", "#F6E3B4", "#FFFFFF", "#C7EAE5", "#5AB4AC", "#01665E"]
    labels: [< 50, 50-69, 70-89, 90-110, 111-130, 131-150, "> 150"]
  bias:
    title: Bias (% of mean WRSI)
    breaks: [-15, -10, -5, -2, 2, 5, 10, 15]
    colours: ["#6B3A05", "#A6611A", "#D8A350", "#F3DFB2", "#FFFFFF", "#CBE2F2", "#85BCDB", "#3B85BD", "#0B4687"]
    ends: [too dry, too wet]
  rmse-difference:
    title: Extended RMSE minus Outlook RMSE (WRSI points)
    breaks: [-15, -10, -5, -2, 2, 5, 10, 15]
    colours: ["#8E0152", "#C51B7D", "#E58AB9", "#FAD4E8", "#FFFFFF", "#D9F0B8", "#9CCF66", "#4D9221", "#1F5A14"]
    ends: [Extended better, Outlook better]
  rmse:
    title: RMSE (WRSI points)
    breaks: [2, 5, 10, 15, 20]
    colours: ["#FCFBFD", "#DADAEB", "#BCBDDC", "#9082C0", "#6A51A3", "#3F007D"]
  spread-change:
    title: Change in standard deviation (WRSI points)
    breaks: [-2, -1, -0.5, -0.1, 0.1, 0.5, 1, 2]
    colours: ["#99111F", "#D6604D", "#F4A582", "#FDDBC7", "#FFFFFF", "#CBE2F2", "#85BCDB", "#3B85BD", "#0B4687"]
    ends: [less variable, more variable]
  weighting-gain:
    title: RMSE saved by the weights (WRSI points)
    breaks: [-1, -0.5, -0.2, 0.2, 0.5, 1]
    colours: ["#C51B7D", "#E58AB9", "#FAD4E8", "#FFFFFF", "#D9F0B8", "#9CCF66", "#3C7D1B"]
    ends: [equal weights better, weights better]
  outlook-skill:
    title: Climatology's RMSE removed (%)
    breaks: [-3, 10, 25, 50, 75]
    colours: ["#E58AB9", "#FFFFFF", "#D9F0B8", "#9CCF66", "#4D9221", "#1F5A14"]
    ends: [misleading, nearly settled]
  coverage:
    title: Seasons inside the 10-90% range (%)
    breaks: [60, 70, 75, 85, 90]
    colours: ["#B35806", "#F1A340", "#FEE0B6", "#FFFFFF", "#D8DAEB", "#998EC3"]
    ends: [too narrow, wide]
  chance:
    title: Chance (%)
    breaks: [10, 25, 50, 75, 90]
    colours: ["#FFFFF0", "#FEE391", "#FEB24C", "#FC6D2E", "#D7191C", "#7A0019"]
  chance-of-start:
    title: Chance (%)
    breaks: [10, 25, 50, 75, 90]
    colours: ["#8C510A", "#D8A350", "#F6E3B4", "#C7EAE5", "#5AB4AC", "#01665E"]
  soil-water:
    title: Soil water (% of capacity)
    breaks: [10, 50, 90]
    rounded: true
    colours: ["#FF6118", "#FFFFC6", "#BDFF29", "#00AE39"]
    labels: [< 10 wilting, 10-49 stress, 50-89 satisfactory, 90-100 sufficient]
  progress:
    title: Share of the growing period (%)
    breaks: [20, 40, 60, 80, 100]
    rounded: true
    colours: ["#F7FCB9", "#C2E699", "#78C679", "#238443", "#E2B93B", "#8C6D31"]
    labels: [< 20, 20-39, 40-59, 60-79, 80-99, 100 finished]
  start-anomaly:
    title: Start against the median (dekads)
    breaks: [-3.75, -1.75, -0.75, 0.75, 1.75, 3.75]  # a median can end in a half
    colours: ["#0B4687", "#4B97C6", "#CBE2F2", "#FFFFFF", "#FDDBB0", "#F08C3C", "#A63603"]
    labels: [4 or more early, 2-3 early, 1 early, on time, 1 late, 2-3 late, 4 or more late]
  water:
    title: mm
    breaks: [25, 50, 100, 200, 300, 400, 600]
    colours: ["#FFFFF0", "#E3E6F5", "#BFCAEA", "#94A9DD", "#6A85CC", "#455FB5", "#2B3D94", "#141C5C"]
  deficit:
    title: mm
    breaks: [10, 25, 50, 100, 200, 300]
    colours: ["#FFFFF0", "#FEE391", "#FEC44F", "#FE9929", "#EC7014", "#B84303", "#662506"]
