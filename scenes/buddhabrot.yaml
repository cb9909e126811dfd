# yaml-language-server: $schema=../schemas/scene.schema.json
# Where the escaping orbits of z^2 + c go, stood upright.
size: 1440x1440
mode: buddhabrot
iterations: 1000
view: { rotate: 90 }
sampling: { samples: 300M }
color: { palette: inferno, tone: sqrt, exposure: -0.35, clip: [0.2, 1] }
