# yaml-language-server: $schema=../schemas/scene.schema.json
# A Buddhalog flame of long orbits. They all start at the critical point, which keeps their spirals sharp.
size: 1440x1440
mode: flame
map: lambda
iterations: 10k
view: { center: 0.25, zoom: 2.2, rotate: 270 }
sampling: { samples: 80M, min-iterations: 600 }
color: { domain: 4 * (c - 1)^2, gamma: 0.6 }
review: { size: 96x96, samples: 8M }
