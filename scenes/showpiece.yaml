# yaml-language-server: $schema=../schemas/scene.schema.json
# Out of a miniature set and back to the whole one, which dissolves into its own orbits,
# grows a third power, and comes to rest as a Julia set.
size: 720p
fps: 30
duration: 26s
motion-blur: true
color: { palette: nightfall, shade: 0.5, cycle: 0.8, denoise: 0.7 }
view:
  center: 0.283078202821982241 + 0.483221450242294476i
  zoom: 7.4e10
  rotate: 108
review: { times: [5s, 11.5s, 17s, 26s], samples: 1M }
channels: { red: 1500, green: 200, blue: 30 }
sampling: { samples: 6M }
keyframes:
  - at: 10.5s
    mode: escape
  - at: 11s
    view: { center: -0.5, zoom: 1.4, rotate: 90 }
    ease: [0.3, 0, 0.7, 1]
  - at: 12.5s
    mode: nebulabrot
    ease: in-out
  - at: 13.5s
    power: 2
    view: { center: -0.5 }
    color: { palette: nightfall, cycle: 0.8 }
  - at: 17s
    mode: nebulabrot
    power: 3
    view: { center: 0, zoom: 1.4, rotate: 90 }
    color: { palette: orchid, cycle: 1.2 }
    ease: in-out
  - at: 18.5s
    mode: escape
    julia: none
    ease: in-out
  - at: 19.5s
    julia: 0.58 + 0.12i
    ease: in-out
  - at: 26s
    julia: 0.535 + 0.1i
    view: { zoom: 1.65, rotate: 30 }
    ease: out
