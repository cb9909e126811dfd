# yaml-language-server: $schema=../schemas/scene.schema.json
# A Julia set that dances to a tune: it swells with the bass, curls with the melody, and flares on each beat.
audio: tune.wav
duration: audio
view: { zoom: 1.6 }
color: { palette: neon, cycle: 0.8, shade: 0.4 }
drive:
  julia: 0.366 + 0.08i + 0.012 * exp(4*pi*i*u) + 0.02 * (1 - mid)
  view.zoom: value * (1 + 0.1 * bass)
  view.rotate: 90 + 20 * sin(2*pi*u)
  color.glow: 0.2 + 0.5 * beat
review: { times: [0s, 2.2s] }
