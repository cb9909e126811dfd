// The entry point of the script that a page's fonts come with.
export { create } from 'fontkit';
