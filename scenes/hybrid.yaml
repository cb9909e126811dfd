# yaml-language-server: $schema=../schemas/scene.schema.json
# A rose window, deep in a map whose every fourth step is the Burning Ship's. The stretch rounds it.
size: 1080p
map: [mandelbrot, burning-ship, mandelbrot, mandelbrot]
view:
  center: -1.7616154281331967953849023788054269221 - 0.0172714831710037031164839043907785099i
  zoom: 1.05e28
  stretch: { amount: 0.26, angle: -65.15 }
color:
  by: smooth/210
  palette: ['#01020a', '#06123e', '#0b6478', '#5a1a86', '#d01c48', '#ff7a20', '#01020a']
  glow: 0.25
  layers:
    lead: { by: 'smoothstep(-2, 5, sqrt(distance))', blend: multiply }
    gilt:
      by: exp(-1.3 * distance^0.45)
      palette: [black, '#3a2408', '#d9a441', '#fff1c4']
      blend: screen
