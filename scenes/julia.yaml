# yaml-language-server: $schema=../schemas/scene.schema.json
# A Julia set changes as its c travels up the coast of the Mandelbrot set's Seahorse Valley.
size: 720p
iterations: 1500
view: { center: 0, zoom: 2 }
color:
  palette: verdigris
  cycle: 0.6
  shade: 0.5
keyframes:
  - at: 0s
    julia: -0.82 + 0.19i
  - at: 4s
    julia: -0.765 + 0.135i
    ease: smooth
  - at: 7s
    julia: -0.735 + 0.2i
    ease: smooth
  - at: 10s
    julia: -0.7 + 0.3i
    ease: smooth
