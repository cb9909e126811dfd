// A user's program. It must compile under `strict` with no other types installed, and end by itself.
import * as orbitreel from 'orbitreel';
console.log(Object.keys(orbitreel));
