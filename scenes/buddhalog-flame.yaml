# yaml-language-server: $schema=../schemas/scene.schema.json
# The Buddhalog's orbits of more than 16 points, each in the color of its c.
size: 1440x1080
mode: flame
map: lambda
bailout: 2
view: { center: 0.35, zoom: 2.7 }
sampling:
  samples: 800M
  c: { re: [-5, 5], im: [-5, 5] }
  z0: { re: [-5, 5], im: [-5, 5] }
  min-iterations: 17
color: { domain: c, gamma: 0.6, denoise: 0.6 }
review: { samples: 12M }
