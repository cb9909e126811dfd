# yaml-language-server: $schema=../schemas/scene.schema.json
# Three Buddhabrots in one: long orbits in red, short ones in blue.
size: 1440x1440
mode: nebulabrot
channels: { red: 5000, green: 500, blue: 50 }
view: { rotate: 90 }
sampling: { samples: 250M }
