# yaml-language-server: $schema=../schemas/scene.schema.json
# From the whole Mandelbrot set, down through Elephant Valley, to a miniature copy of it.
size: 720p
fps: 30
duration: 14s
color:
  palette: nightfall
  shade: 0.5
keyframes:
  - at: 0s
    view: { center: -0.6, zoom: 1.4 }
  - at: 14s
    view:
      center: 0.35336774492235457 + 0.09320066591104108i
      zoom: 1.6e10
      rotate: 68
    ease: [0.2, 0, 0.8, 1]
