# yaml-language-server: $schema=../schemas/scene.schema.json
# From the Burning Ship, along its armada and into the rigging, to a miniature ship of period 42.
size: 720p
fps: 30
duration: 40s
map: burning-ship
iterations: 4000
view:
  flip: true
color:
  palette: ['#05020c', '#2a0a3c', '#8a1538', '#e8501a', '#ffc24a', '#fffbe8', '#7fc4e0', '#10305a']
  cycle: auto
  passes: 0.65
keyframes:
  - at: 39s
    view:
      center: -1.86125427974397401120716888 - 0.004280892985611720078006i
      zoom: 2.2e16
    ease: [0.15, 0, 0.8, 1]
