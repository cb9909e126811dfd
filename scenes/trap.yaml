# yaml-language-server: $schema=../schemas/scene.schema.json
# Pickover stalks on a Julia set: each point glows by how near its orbit comes to the axes.
size: 1080p
antialias: 6 # for the finest stalks
julia: -0.8 + 0.2i
view: { zoom: 2.1 }
color:
  by: exp(-4.2 * trap^0.4)
  trap: cross
  memory: 40
  palette: ['#03040c', '#141c4d', '#5b2a7a', '#c2486a', '#ff9f4a', '#ffe9b0', white]
  glow: 0.35
