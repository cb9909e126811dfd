# yaml-language-server: $schema=../schemas/scene.schema.json
# The orbits that never escape. Each bulb of the set leaves a copy of itself for every point of its cycle.
size: 2048x2048
mode: buddhabrot
orbits: bounded
iterations: 1000
view: { center: -0.4, zoom: 1.6, rotate: 90 }
sampling: { samples: 60M }
color: { palette: cubehelix, tone: log, exposure: -0.6 }
