/**
 * Cyclic perceptual maps, each as 32 even samples of its table, from its dark end. LICENSES.txt has
 * their notices: `twilight` is Bastian Bechtold's, from Matplotlib, and the rest Fabio Crameri's.
 */
export const PUBLISHED_LOOPS = {
  twilight: [
    '2f1437 3a113a 4b1342 5f174a 741e4f 872750 983550 a64550 b25652 bb6858 c27c62',
    'c78f72 cca388 d1b5a2 d8c6bd ded3d5 e2d9e2 d6d7dd c3ced4 abc2cc 94b4c7 81a6c3',
    '7297c1 6886be 6275ba 5f63b5 5e51ad 5d3da1 592a8f 521b77 45135c 381146',
  ],
  romaO: [
    '733957 79384c 7e3942 843d3a 8b4433 924d2f 99582c a2662c aa752f b48636 bd9842',
    'c6aa52 cfbc66 d4cb7b d6d790 d3dea3 cbe1b3 bfe1bf afdcc8 9dd5cd 8bcbcf 78bece',
    '68b1cb 5ca2c6 5393bf 4f84b7 4f75ac 53669f 595891 604c81 674372 6d3d64',
  ],
  vikO: [
    '4f1a3d 491f47 432653 3d2f60 383b6e 34487b 345689 3a6595 4575a1 5585ac 6895b6',
    '7da4bf 93b1c5 a9bbc8 bcc1c6 cbc2bf d5beb3 d9b6a4 d9ab92 d59e80 d08f6d c7805b',
    'bd6f49 b05d39 a14b2c 913b23 822c1f 76221f 6b1a21 631626 5b152c 551634',
  ],
};
