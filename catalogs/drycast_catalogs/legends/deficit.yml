legends:
  cdi:
    title: Largest deficit (mm)
    breaks: [25, 50, 100, 150, 200, 300, 400]
    colours: ["#FAFFF0", "#FFF3B0", "#FEE07E", "#FEBB47", "#F98E24", "#DB5E0B", "#A63A03", "#662506"]
  cdi-anomaly:
    title: Departure from the mean (%)
    breaks: [-50, -25, -10, 10, 25, 50]
    colours: ["#0F5499", "#5AA5D8", "#C2E4FA", "#FFFFFF", "#F6E3B4", "#D8A350", "#8C510A"]
    ends: [less deficit, more deficit]
  storage:
    title: Storage (m³ per hectare)
    breaks: [250, 500, 1000, 1500, 2000, 3000, 4000]
    colours: ["#FAFFF0", "#FFF3B0", "#FEE07E", "#FEBB47", "#F98E24", "#DB5E0B", "#A63A03", "#662506"]
  deficit-chance:
    title: Chance (%)
    breaks: [20, 30, 40, 60, 70, 80]
    colours: ["#0F5499", "#5AA5D8", "#C2E4FA", "#FFFFFF", "#F6E3B4", "#D8A350", "#8C510A"]
  deficit-tercile:
    title: Chance (%)
    breaks: [20, 40, 50, 60, 70]
    colours: ["#FFFFFF", "#FAD4FF", "#E39BF2", "#B75FD6", "#8129A8", "#47065E"]
  deficit-skill:
    title: Skill against climatology (%)
    breaks: [-25, -10, 0, 10, 25]
    upper_inclusive: true
    colours: ["#C51B7D", "#E68CBD", "#FAD4E8", "#D9F0B8", "#9CCF66", "#3C7D1B"]
    ends: [worse, better]
  rank-correlation:
    title: Spearman rank correlation
    breaks: [-0.5, -0.4, -0.3, -0.2, 0.2, 0.3, 0.4, 0.5]
    colours: ["#0B4687", "#3B85BD", "#85BCDB", "#C2E4FA", "#FFFFFF", "#FDDBC7", "#F4A582", "#D6604D", "#99111F"]
