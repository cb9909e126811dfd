export { FileBytes } from '../../scene/file-bytes.js';
