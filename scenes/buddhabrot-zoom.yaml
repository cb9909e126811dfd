# yaml-language-server: $schema=../schemas/scene.schema.json
# From the whole Buddhabrot to the small one above its head.
size: 720x720
fps: 24
mode: buddhabrot
iterations: 500
view: { rotate: 90 }
sampling: { samples: 20M }
color: { gamma: 0.65, denoise: 0.7 }
review: { samples: 8M }
keyframes:
  - at: 1.2s
    color: { exposure: 0 }
  - at: 2s # the small one is still too small for the meter to count
    color: { exposure: -1 }
    ease: in-out
  - at: 4s
    color: { exposure: 0 }
    view: { center: -1.7635, zoom: 100 }
    ease: in-out
