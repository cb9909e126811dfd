# yaml-language-server: $schema=../schemas/scene.schema.json
# An endless zoom into a Misiurewicz point: the last frame leads into the first. `render new NAME --endless` finds others.
duration: 8s # any length loops
iterations: 5000

view:
  center: -0.044442506992817404 + 0.6788000018600621i # preperiod 25, period 1
  zoom: 1e8

color:
  palette: nightfall # any that is a cycle
  by: smooth / 173 # each count grows by this much in one loop
  cycle: 2 # any whole number
  shade: 0.5

keyframes:
  - at: 100% # here the picture is the first one again
    view: { zoom: 9.92509188e10, rotate: -79.06869 }
review: { times: [0s, 3s] }
