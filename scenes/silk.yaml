# yaml-language-server: $schema=../schemas/scene.schema.json
# A striped and lit zoom down a spiral, which doubles around a miniature set of period 548.
size: 720p
duration: 30s
color:
  palette: garnet
  cycle: auto
  shade: 0.6
  layers:
    silk: { by: stripes, blend: overlay }
keyframes:
  - at: 0s
    view: { center: -0.6, zoom: 1.4 }
  - at: 30s
    view:
      center: -0.775683768007711216754017167795568409 + 0.136467368294771151437090342368718032i
      zoom: 2.2e23
      rotate: 22.4
    ease: [0.12, 0, 0.85, 1]
