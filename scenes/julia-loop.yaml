# yaml-language-server: $schema=../schemas/scene.schema.json
# A Julia set whose c goes round a small circle, just off the Mandelbrot set. It loops without a seam.
duration: 8s
loop: true
view: { zoom: 1.95 }
color: { palette: dusk, cycle: 1.4, shade: 0.5 }
drive:
  julia: -0.776 + 0.2i + 0.022 * exp(2*pi*i*u)
  view.rotate: 4 * sin(2*pi*u)
text:
  c: 'c = {julia}'
review: { times: [0s, 3s] }
