# yaml-language-server: $schema=../schemas/scene.schema.json
# Very long orbits, each in the color of its c: the hue is the angle of c.
size: 1440x1440
mode: flame
iterations: 100k
view: { center: -0.53, zoom: 1.45, rotate: 90 }
sampling: { samples: 120M, min-iterations: 20 }
color: { domain: c, gamma: 0.42, exposure: -0.3 }
review: { samples: 6M }
