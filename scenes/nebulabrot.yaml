# yaml-language-server: $schema=../schemas/scene.schema.json
# Three Buddhabrots in one: long orbits in red, short ones in blue.
size: 1440x1440
mode: nebulabrot
channels:
  red: { iterations: 5000, gain: 1.3 }
  green: { iterations: 500, gain: 0.75 }
  blue: { iterations: 50, gain: 1.1 }
view: { rotate: 90 }
color: { exposure: 0.3 }
sampling: { samples: 250M }
