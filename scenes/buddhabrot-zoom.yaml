# yaml-language-server: $schema=../schemas/scene.schema.json
# From the whole Buddhabrot to the small one above its head.
size: 480x480
fps: 24
mode: buddhabrot
iterations: 500
view: { rotate: 90 }
sampling: { samples: 2M }
color: { denoise: 0.7 }
keyframes:
  - at: 4s
    view: { center: -1.7605, zoom: 100 }
    ease: in-out
