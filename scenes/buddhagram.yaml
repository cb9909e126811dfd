# yaml-language-server: $schema=../schemas/scene.schema.json
# A Nebulabrot turns through its four dimensions: from the Buddha into the Mandelbrot set, and through the
# bifurcation diagram back into the Buddha.
size: 720x720
fps: 24
mode: nebulabrot
channels: { red: 2000, green: 200, blue: 30 }
view: { center: -0.45, zoom: 1.2, rotate: 90 }
sampling: { samples: 12M }
color: { gamma: 1.05, denoise: 0.6 }
review: { times: [0s, 2.5s, 4.5s, 8.5s], samples: 4M }
keyframes:
  - at: 0.5s
    view: { turn: { zr-cr: 0, zi-ci: 0, zi-cr: 0 } }
  - at: 4.5s # the c plane
    view: { center: -0.45, turn: { zr-cr: 90, zi-ci: 90, zi-cr: 0 } }
    ease: in-out
  - at: 8.5s # zr against cr
    view: { center: -0.35-0.65i, turn: { zr-cr: 0, zi-ci: 0, zi-cr: 90 } }
    ease: in-out
  - at: 12s
    view: { center: -0.45, turn: { zi-cr: 180 } }
    ease: in-out
