# yaml-language-server: $schema=../schemas/scene.schema.json
# The inside of the set. Each bulb has the hue of its period, and is rounded by its multiplier.
size: 1080p
view: { center: -0.125 + 0.81i, zoom: 7.5 }
color:
  by: 0.38 * stripes + 0.72 * smoothstep(2.3, 4.6, log(smooth))
  palette: ['#010208', '#0b1433', '#33508c', '#d9b86a', '#fff3d0']
  glow: 0.3
  layers:
    hue:
      by: log(period) / 2
      palette: ['#2f5fd0', '#b04fc0', '#ff4f5e', '#ffb347', '#2fd0b0', '#2f5fd0']
    dome: { by: sqrt(1 - multiplier^2), blend: multiply }
    shine: { by: 0.85 * exp(-18 * multiplier^2), blend: screen }
