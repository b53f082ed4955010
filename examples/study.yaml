# A study as data: eonscript examples/study.yaml
version: 1
scenario:
  network: {file: data/backbone.csv}
  slots: 160
  classes: [100G, {bitrate: 400, share: 0.5}]
  modulations: {file: data/modulations.csv}
  traffic: {file: data/traffic.csv}
  routes: {k: 2, by: km}
  guard: 1
axes:
  mode: [FF, BF, RF]
  load: [100, 120, 140]
solvers:
  - {method: simulate, precision: 0.03}
outputs:
  - results/study.json
  - {file: results/study.svg, metric: bandwidth_bp}
