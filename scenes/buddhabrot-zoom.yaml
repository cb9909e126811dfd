# yaml-language-server: $schema=../schemas/scene.schema.json
# From the whole Buddhabrot to the small one above its head. The frames share their orbits.
size: 720x720
fps: 30
duration: 9s
mode: buddhabrot
iterations: 2000
view: { center: -0.5, zoom: 1.25, rotate: 90 }
sampling: { noise: 2.5% }
color: { gamma: 0.8, denoise: 0.45, glow: 0.15 }
review: { times: [0s, 3s, 5s, 9s], samples: 8M }
keyframes:
  - at: 8s
    view: { center: -1.7635, zoom: 90 }
    ease: in-out
