# yaml-language-server: $schema=../schemas/scene.schema.json
# Elephant Valley, east of the cusp.
size: 2200x2000
view:
  window: { re: [0.25, 0.47], im: [0, 0.2] }
color:
  palette: nightfall
  shade: 0.5
