# To a miniature set of period 1492, found with "render locate". The way passes close by five
# larger ones, and each of them doubles the pattern that came before.
size: 720p
fps: 30
duration: 60s
motion-blur: true
color:
  palette: nightfall
  cycle: 0.6
  shade: 0.6
keyframes:
  - at: 0s
    view: { center: -0.6, zoom: 1.4 }
  - at: 60s
    view:
      center: 0.4293364935632623958912569618196075622003357747369177588677841782892792026164589145996801177338197382957372808458818598315 + 0.2040297118517645016273441291649497935155218303069305525642470932522711173728844991616073305346308189615232951051517815016i
      zoom: 4.9e108
      rotate: -67.41
    ease: [0.1, 0, 0.88, 1]
