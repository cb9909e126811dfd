# yaml-language-server: $schema=../schemas/scene.schema.json
# The Buddhabrot of the logistic map c·z·(1 − z), with both c and z0 drawn at random.
size: 1440x1080
mode: buddhabrot
map: lambda
bailout: 2
color: { gamma: 0.7 }
view: { center: 0.35, zoom: 2.7 }
sampling:
  samples: 600M
  c: { re: [-5, 5], im: [-5, 5] }
  z0: { re: [-5, 5], im: [-5, 5] }
review: { samples: 12M }
