# yaml-language-server: $schema=../schemas/scene.schema.json
# Three layers on a spiral: counts for the hues, stripes for the feathers, and ink along the set.
size: 1080p
view:
  center: -0.7746806106269039 - 0.1374168856037867i
  zoom: 3e6
color:
  palette: peacock
  cycle: auto
  passes: 3
  shade: 0.55
  light: { angle: 110, gloss: 0.25 }
  glow: 0.25
  layers:
    feathers: { by: stripes, blend: overlay, opacity: 0.9 }
    ink:
      by: smoothstep(-0.35, 1.2, distance^0.25)
      blend: multiply
