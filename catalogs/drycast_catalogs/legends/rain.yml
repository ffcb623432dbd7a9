legends:
  rain-percent:
    title: Percent of normal
    breaks: [25, 50, 75, 90, 110, 125, 150]
    colours: ["#543005", "#A6611A", "#D8A350", "#F6E3B4", "#FFFFFF", "#C2E4FA", "#6FB1E0", "#1F6BB0"]
    ends: [dry, wet]
  rain-rank:
    description: For the percent of the other years that were drier.
    title: Among all years
    breaks: [0.001, 10, 33.3, 66.7, 90.001, 99.999]
    colours: ["#543005", "#A6611A", "#EDC98A", "#FFFFFF", "#C2E4FA", "#5AA5D8", "#0F5499"]
    labels: [the driest, driest tenth, driest third, middle third, wettest third, wettest tenth, the wettest]
  dekad-rain:
    title: Rain (mm)
    breaks: [5, 10, 25, 50, 100, 150, 200]
    colours: ["#FAFFF0", "#DDE0EE", "#BDC9E9", "#94A9DD", "#6A85CC", "#455FB5", "#2B3D94", "#141C5C"]
  outlook-change:
    title: Change in the Outlook (WRSI points)
    breaks: [-10, -5, -2, 2, 5, 10]
    colours: ["#8C510A", "#D8A350", "#F6E3B4", "#FFFFFF", "#C2E4FA", "#5AA5D8", "#0F5499"]
    ends: [worse, better]
