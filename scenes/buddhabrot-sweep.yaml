# yaml-language-server: $schema=../schemas/scene.schema.json
# The Nebulabrot of z^k + c as k rises from 2 to 5.
size: 720x720
fps: 24
mode: nebulabrot
channels: { red: 400, green: 80, blue: 20 }
view: { rotate: 90 }
sampling: { samples: 2.5M }
color: { denoise: 0.6 }
keyframes:
  - at: 0s
    power: 2
  - at: 5s
    power: 5
    ease: in-out
