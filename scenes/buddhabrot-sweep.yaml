# yaml-language-server: $schema=../schemas/scene.schema.json
# The Nebulabrot of z^k + c as k rises from 2 to 5.
size: 480x480
fps: 24
mode: nebulabrot
channels:
  red: { iterations: 240, gain: 1.3 }
  green: { iterations: 60, gain: 0.75 }
  blue: { iterations: 20, gain: 1.1 }
view: { rotate: 90 }
sampling: { samples: 1M }
color: { denoise: true }
keyframes:
  - at: 0s
    power: 2
  - at: 4s
    power: 5
    ease: in-out
