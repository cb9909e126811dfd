# yaml-language-server: $schema=../schemas/scene.schema.json
# A Julia set changes as its c travels down the Mandelbrot set's Seahorse Valley.
# The path keeps off the coast, where the picture would jump from frame to frame.
size: 720p
iterations: 1500
view: { center: 0, zoom: 2 }
color:
  palette: verdigris
  cycle: 0.85
  shade: 0.5
keyframes:
  - at: 0s
    julia: -0.83 + 0.215i
  - at: 4s
    julia: -0.78 + 0.165i
    ease: smooth
  - at: 7s
    julia: -0.755 + 0.125i
    ease: smooth
  - at: 10s
    julia: -0.752 + 0.085i
    ease: smooth
