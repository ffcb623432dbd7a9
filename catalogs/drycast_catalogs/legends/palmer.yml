legends:
  palmer:
    description: Palmer's (1965) classes, for PDSI, PHDI and PMDI.
    title: Palmer index
    breaks: [-4, -3, -2, -1, 1, 2, 3, 4]
    colours: ["#730000", "#E6550D", "#FDC980", "#FDEFCA", "#FFFFFF", "#D8EEFF", "#9CCFF2", "#4B97C6", "#0B4687"]
    labels:
      - ≤ −4 extreme drought
      - −4 to −3 severe drought
      - −3 to −2 moderate drought
      - −2 to −1 mild drought
      - −1 to 1 near normal
      - 1 to 2 slightly wet
      - 2 to 3 moderately wet
      - 3 to 4 very wet
      - "> 4 extremely wet"
    upper_inclusive: true
  palmer-forecast:
    description: Without Palmer's names for the classes, which are not those of the drought stages.
    title: Palmer index
    breaks: [-4, -3, -2, -1, 1, 2, 3, 4]
    colours: ["#730000", "#E6550D", "#FDC980", "#FDEFCA", "#FFFFFF", "#D8EEFF", "#9CCFF2", "#4B97C6", "#0B4687"]
    ends: [dry, wet]
    upper_inclusive: true
  palmer-z:
    description: NCEI's classes for one month's moisture anomaly.
    title: Palmer Z index
    breaks: [-2.75, -2, -1.25, 1, 2.5, 3.5]
    colours: ["#730000", "#E6550D", "#FDC980", "#FFFFFF", "#9CCFF2", "#4B97C6", "#0B4687"]
    ends: [extremely dry, extremely moist]
    upper_inclusive: true
  residual-skill:
    description: For the Kuiper score and for skill against climatology; 0 is no skill and 1 perfect.
    title: Skill
    breaks: [-0.05, 0.05, 0.2, 0.4, 0.6, 0.8]
    colours: ["#E68CBD", "#FFFFFF", "#DCF3CE", "#B8E186", "#7FBC41", "#4D9221", "#1F5A14"]
    ends: [worse than none, nearly perfect]
