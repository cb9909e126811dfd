# yaml-language-server: $schema=../schemas/scene.schema.json
# The Mandelbrot set in black on white.
size: 3000x2500
iterations: 1000
view:
  window: { re: [-2.25, 0.75], im: [-1.25, 1.25] }
color:
  by: binary
