// `npm start`: sets up, then runs `render` with the arguments given, or on the zoom scene.
import './setup.js';

if (process.argv.length === 2) process.argv.push('scenes/zoom.yaml');
await import('../dist/cli/main.js');
