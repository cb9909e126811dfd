# yaml-language-server: $schema=../schemas/scene.schema.json
# A film of four shots, which change with the song and glow on its beats.
audio: song.flac
duration: audio
fade: { in: 1s, out: 3s }
markers: { drums: 8s }
color: { shade: 0.5 }
drive:
  color.glow: 0.12 + 0.3 * beat * bass
text:
  title: { say: ORBITS, place: [0.5, 0.46], size: 0.17, from: 1s, to: 4.5s, fade: 1s }
  byline: { say: z ↦ z² + c, place: [0.5, 0.6], size: 0.06, from: 1.5s, to: 4.5s, fade: 1s }
review: { times: [3s, drums, 11s, 16s, 22s] }
shots:
  - duration: drums + 0.5s
    color: { palette: glacier, cycle: auto, passes: 0.42, offset: -0.12 }
    view: { center: -0.775683768 + 0.136467368i, zoom: 400 }
    keyframes:
      - { at: 100%, view: { zoom: 2e6, rotate: 40 } }
  - duration: 5s
    transition: { dissolve: 1s }
    color: { palette: neon, cycle: 0.8 }
    view: { zoom: 1.75, rotate: 90 }
    drive:
      julia: 0.369 + 0.085i + 0.008 * exp(2*pi*i*u)
      view.zoom: value * (1 + 0.08 * bass)
  - duration: 5s
    transition: { dissolve: 1s }
    map: burning-ship
    color: { palette: ember, cycle: auto, passes: 0.45, offset: -0.08, shade: 0 }
    view: { center: -1.7563 - 0.028i, zoom: 26, flip: true }
    keyframes:
      - { at: 100%, view: { center: -1.7615 - 0.03i, zoom: 48 } }
  - duration: 8.5s
    transition: { dissolve: 1s }
    mode: nebulabrot
    view: { center: -0.75, zoom: 3.4, rotate: 90 }
    keyframes:
      - { at: 100%, view: { center: -0.45, zoom: 1.4 }, ease: out }
