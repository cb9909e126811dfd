# yaml-language-server: $schema=../schemas/scene.schema.json
# A dive to 1e100, which slows at a miniature set and wherever the pattern doubles.
# `render new NAME --dive 1e100 --seed 1` found and timed it.
size: 720p
fps: 30
duration: 176s # the last moments rest on the place
iterations: 799600

view:
  center: -0.5320916428229705871029398659074467603027527701857286490840861231861324032420890184282404566231319447453011692591 - 0.5229163418091906517759935178893359296791599208133201530097007296720577162659017258453042179054140325664698195762i
  zoom: 1

color:
  palette: dusk
  cycle: auto # fits the palette to each view
  shade: 0.6

review: { times: [0s, 8.7s, 53.4s, 132.4s, 176s] }

keyframes:
  - at: 8.7s # passes a miniature set of period 33
    view: { zoom: 140000, rotate: -8 }
    ease: [0.248, 0, 0.752, 0.952]
  - at: 19.3s # the pattern is doubled around a miniature set of period 119
    view: { zoom: 5.3e11, rotate: -18.21 }
    ease: [0.225, 0.042, 0.775, 0.958]
  - at: 31.1s # the pattern is doubled around a miniature set of period 243
    view: { zoom: 1.1e19, rotate: -29.59 }
    ease: [0.213, 0.039, 0.787, 0.969]
  - at: 42.6s # the pattern changes
    view: { zoom: 5.6e24, rotate: -38.44 }
    ease: [0.215, 0.039, 0.785, 0.961]
  - at: 53.4s # the pattern is doubled around a miniature set of period 493
    view: { zoom: 1.2e31, rotate: -48.26 }
    ease: [0.223, 0.034, 0.777, 0.959]
  - at: 78.1s # the pattern is doubled around a miniature set of period 994
    view: { zoom: 3.8e47, rotate: -73.9 }
    ease: [0.147, 0.024, 0.853, 0.982]
  - at: 132.4s # the pattern is doubled around a miniature set of period 1,999
    view: { zoom: 6.7e74, rotate: -116.21 }
    ease: [0.099, 0.016, 0.901, 0.984]
  - at: 143.6s # the pattern changes
    view: { zoom: 5.7e81, rotate: -126.97 }
    ease: [0.219, 0.029, 0.781, 0.963]
  - at: 153.6s # the pattern is doubled again around a miniature set of period 1,999
    view: { zoom: 2e87, rotate: -135.58 }
    ease: [0.231, 0.043, 0.769, 0.957]
  - at: 164.1s # the pattern changes
    view: { zoom: 6.5e93, rotate: -145.7 }
    ease: [0.225, 0.038, 0.775, 0.958]
  - at: 174s # ends on a miniature set of period 1,999
    view: { zoom: 5.886e99, rotate: -154.95 }
    ease: [0.232, 0.044, 0.768, 1]
