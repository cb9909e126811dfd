# yaml-language-server: $schema=../schemas/scene.schema.json
# The Buddhabrot of z^2.5 + c.
size: 1200x1200
mode: buddhabrot
power: 2.5
iterations: 1000
view: { center: -0.1, zoom: 1.45, rotate: 90 }
sampling: { samples: 35M }
color: { palette: cubehelix, tone: log2, exposure: -0.3 }
