# yaml-language-server: $schema=../schemas/scene.schema.json
# Twelve Julia sets: from the centers of bulbs, through dendrites, to dust.
size: 1920x1200
color: { palette: dusk, cycle: 1.3, shade: 0.4 }
review: { size: 480x300 }
vary:
  julia:
    - bulb(1/2)
    - bulb(1/3)
    - bulb(2/5)
    - bulb(1/7)
    - i
    - -0.1011 + 0.9563i
    - -0.4 + 0.6i
    - -0.8 + 0.156i
    - 0.285 + 0.01i
    - 0.355 + 0.355i
    - -0.7269 + 0.1889i
    - -0.835 - 0.2321i
