# yaml-language-server: $schema=../schemas/scene.schema.json
# Newton's method for z^k = 1, as k rises. Each new root is born at the bottom, where z^k has its cut.
size: 720p
duration: 12s
map: newton
power: 3
view: { zoom: 1.5, rotate: -90 }
color:
  by: root
  palette: ['#ffb03a', '#25d0b0', '#2f7fe8', '#a04fe0', '#ff4670', '#ffb03a']
  shade: 0.6
  glow: 0.35
  layers:
    dusk: { by: 0.15 + 0.85 * exp(-0.3 * sqrt(distance)), blend: multiply }
keyframes:
  - at: 12s
    power: 7
    ease: in-out
