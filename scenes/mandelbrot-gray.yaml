# yaml-language-server: $schema=../schemas/scene.schema.json
# Escape counts in gray: the quicker the escape, the darker. The set itself is white.
size: 5000x5000
iterations: 100
view:
  window: { re: [-2, 1], im: [-1.5, 1.5] }
color:
  by: iterations
  palette: gray
  inside: white
