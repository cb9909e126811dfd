# yaml-language-server: $schema=../schemas/scene.schema.json
# z^k + c as k rises from 1.5 to 8. Each whole power adds a lobe, which unfolds from the left.
size: 720p
iterations: 300
color:
  palette: orchid
  shade: 0.5
keyframes:
  - at: 0s
    power: 1.5
    view: { center: -0.1, zoom: 2.4 }
    color: { cycle: 1.1, offset: -0.15 }
  - at: 3s
    power: 2.5
    view: { center: -0.25, zoom: 1.5 }
    color: { cycle: 2.2, offset: -0.2 }
    ease: smooth
  - at: 10s
    power: 8
    view: { center: 0, zoom: 1.6 }
    color: { cycle: 4.5, offset: -0.25 }
    ease: smooth
