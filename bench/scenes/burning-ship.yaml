# From the Burning Ship, along its armada and into the rigging, to a miniature ship of period 42.
size: 720p
fps: 30
duration: 24s
motion-blur: true
map: burning-ship
iterations: 4000
view:
  flip: true
color:
  palette: ember
  cycle: 1.5
keyframes:
  - at: 7.5s
    color: { by: smooth, cycle: 1.5 }
  - at: 8.5s # in the rigging, counts are noisy and distances are not
    color: { by: distance, cycle: 1.2 }
    ease: in-out
  - at: 21s # more bands would flash by while the zoom is fast
    color: { cycle: 1.3 }
  - at: 24s
    view:
      center: -1.86125427974397401120716888 - 0.004280892985611720078006i
      zoom: 2.2e16
    color: { cycle: 2.6 }
    ease: [0.3, 0, 0.8, 1]
