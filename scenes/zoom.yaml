# yaml-language-server: $schema=../schemas/scene.schema.json
# From the whole Mandelbrot set, down through Seahorse Valley, to a miniature copy of it.
color: { shade: 0.5 }
keyframes:
  - at: 0s
    view: { center: -0.6, zoom: 1.4 }
  - at: 14s
    view:
      center: -0.785131154195369512 + 0.141311084231999791i
      zoom: 1.45e10
      rotate: 25
    ease: [0.2, 0, 0.8, 1]
