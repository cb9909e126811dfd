# yaml-language-server: $schema=../schemas/scene.schema.json
# To a miniature set of period 4912, found with "render locate". The way passes close by five
# larger ones, and each of them doubles the pattern that came before.
size: 720p
fps: 30
duration: 45s
iterations: 290k
color:
  palette: nightfall
  cycle: 0.5
keyframes:
  - at: 0s
    view: { center: -0.6, zoom: 1.4 }
  - at: 45s
    view:
      center: -1.768778809583395117357372084661031960794555480734757524416924687850943743546673355097683488080989492107906095599 - 0.00173889570774872597479293515525650372502235497018209122060561648254359586263434515166712347445110695702779680233i
      zoom: 9.59e100
      rotate: -14.43
    ease: [0.1, 0, 0.88, 1]
