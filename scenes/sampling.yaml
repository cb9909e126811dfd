# yaml-language-server: $schema=../schemas/scene.schema.json
# Two ways to sample a Buddhabrot. Drawing c only near the set's edge leaves out the haze of quick escapes.
size: 1600x900
mode: buddhabrot
view: { center: -0.45, zoom: 1.38 }
color: { palette: ink, background: white, range: [0, 1.2] }
axes: true
legend: true
layout: { background: white, gap: 0.02 }
review: { size: 480x270 }
panels:
  uniform:
    sampling: { strategy: uniform, samples: 400M }
    text: { name: { say: (a) uniform, place: top-left, color: black } }
  edges:
    sampling: { strategy: edges, samples: 40M }
    text: { name: { say: (b) edges, place: top-left, color: black } }
