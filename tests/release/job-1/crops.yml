crops:
  synthetic: {stages: [0.2, 0.4, 0.8], kc: [0.3, 1.1, 0.4], critical_fraction: 0.5, lgp_limits: [9, 18]}
