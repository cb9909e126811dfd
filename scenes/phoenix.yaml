# yaml-language-server: $schema=../schemas/scene.schema.json
# Ushiki's Phoenix: a Julia set of a map that also remembers the point before.
size: 1080p
map: phoenix
julia: 0.5667
iterations: 3000
view: { center: 0.05, rotate: -90, zoom: 2.6 }
color:
  by: 0.3 * stripes * smoothstep(0.5, 3, log(smooth)) + 0.72 * smoothstep(1.4, 6.2, log(smooth))
  palette: ['#020108', '#200b40', '#8c1538', '#f0641e', '#ffc85a', '#fff8e0']
  inside: '#12030a'
  shade: 0.35
  glow: 0.25
