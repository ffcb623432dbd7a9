legends:
  yield-anomaly:
    title: Yield against trend (%)
    breaks: [-30, -20, -10, -3, 3, 10, 20]
    colours: ["#6B3A05", "#A6611A", "#D8A350", "#F3DFB2", "#FFFFFF", "#C2E4FA", "#5AA5D8", "#0F5499"]
    ends: [poor, good]
