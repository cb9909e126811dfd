# yaml-language-server: $schema=../schemas/scene.schema.json
# c goes round the cardioid with its orbit drawn, and its Julia set moves beside it.
duration: 24s
params: { m: 0, p: 0 }
drive:
  # The fixed point's multiplier stays just inside the unit circle, so the orbit spirals in.
  params.m: 0.985 * exp(2*pi*i*u)
  params.p: m/2 - m^2/4
color: { palette: glacier, cycle: 0.6, inside: '#050912' }
review: { times: [3s, 8s, 14.4s], size: 480x270 }
panels:
  plane:
    view: { center: -0.66, zoom: 1.44 }
    axes: { opacity: 0.6 }
    text: { name: { say: 'c, and the orbit of 0', place: top-left } }
    marks:
      half: { point: bulb(1/2), label: 1/2 }
      third: { point: bulb(1/3), label: 1/3 }
      two-thirds: { point: bulb(2/3), label: 2/3 }
      quarter: { point: bulb(1/4), label: 1/4 }
      three-quarters: { point: bulb(3/4), label: 3/4 }
      two-fifths: { point: bulb(2/5), label: 2/5 }
      three-fifths: { point: bulb(3/5), label: 3/5 }
      c: { point: p, orbit: 60, label: c, color: '#ffc53d', size: 0.04 }
  julia:
    julia: p
    view: { zoom: 1.3 }
    text:
      name: { say: The Julia set of c, place: top-left }
      angle: 'c = {p:3},  turn = {u:3}'
    marks:
      critical: { point: 0, orbit: 60, label: '0', color: '#ffc53d', size: 0.04 }
