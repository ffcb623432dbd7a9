legends:
  likeliest-tercile:
    description: The chance of the likeliest tercile, negative if that is the driest.
    title: Likeliest tercile, and its chance (%)
    breaks: [-70, -60, -50, -40, 40, 50, 60, 70]
    outward: true
    colours: ["#543005", "#A6611A", "#D8A350", "#F6E3B4", "#FFFFFF", "#C2E4FA", "#86BFE6", "#3B8BC9", "#0B4687"]
    labels:
      - below normal, 70 or more
      - below normal, 60 to 70
      - below normal, 50 to 60
      - below normal, 40 to 50
      - none reaches 40
      - above normal, 40 to 50
      - above normal, 50 to 60
      - above normal, 60 to 70
      - above normal, 70 or more
  tercile-chance:
    title: Chance (%), usually 33
    breaks: [15, 25, 40, 50, 60, 70]
    colours: ["#85BCDB", "#C2E4FA", "#FFFFFF", "#FEE391", "#FEB24C", "#FC6D2E", "#B3121B"]
  season-rain:
    title: Rain (mm)
    breaks: [50, 100, 200, 300, 400, 600, 800, 1200]
    colours: ["#FCFBE1", "#E2FFB9", "#C1E6B2", "#80C0A1", "#41B6C4", "#1D91C0", "#225EA8", "#253494", "#081D58"]
  rps-skill:
    title: Skill against climatology
    breaks: [-0.02, 0.02, 0.05, 0.1, 0.2, 0.3]
    colours: ["#FAD4E8", "#FFFFFF", "#DCF3CE", "#B8E186", "#7FBC41", "#4D9221", "#1F5A14"]
    ends: [misleading, most skill]
  forecast-correlation:
    title: Correlation with what fell
    breaks: [-0.1, 0.1, 0.3, 0.4, 0.5, 0.6]
    colours: ["#FAD4E8", "#FFFFFF", "#DCF3CE", "#B8E186", "#7FBC41", "#4D9221", "#1F5A14"]
    ends: [no skill, most skill]
