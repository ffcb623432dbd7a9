legends:
  above-median:
    title: Chance of rain above the median (%)
    breaks: [20, 30, 40, 60, 70, 80]
    colours: ["#8C510A", "#D8A350", "#F6E3B4", "#FFFFFF", "#C2E4FA", "#5AA5D8", "#0F5499"]
    ends: [likely dry, likely wet]
  leps:
    title: LEPS skill (%)
    breaks: [0, 5, 10, 20, 30]
    colours: ["#FAD4E8", "#FFFFFF", "#D9F0B8", "#9CCF66", "#4D9221", "#1F5A14"]
    ends: [no skill, most skill]
  roc-area:
    title: Area under the ROC curve
    breaks: [0.5, 0.55, 0.6, 0.7, 0.8]
    colours: ["#FAD4E8", "#FFFFFF", "#D9F0B8", "#9CCF66", "#4D9221", "#1F5A14"]
    ends: [no skill, most skill]
  p-value:
    title: P-value
    breaks: [0.01, 0.05, 0.1]
    upper_inclusive: true
    colours: ["#3B85BD", "#85BCDB", "#C2E4FA", "#FFFFFF"]
    ends: [strong evidence, could be chance]
