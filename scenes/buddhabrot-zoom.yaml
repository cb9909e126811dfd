# yaml-language-server: $schema=../schemas/scene.schema.json
# From the whole Buddhabrot to the small one above its head.
size: 480x480
fps: 24
mode: buddhabrot
iterations: 500
view: { rotate: 90 }
sampling: { samples: 3M }
color: { gamma: 0.65, denoise: true }
keyframes:
  - at: 4s
    view: { center: -1.7635, zoom: 100 }
    ease: in-out
