// Files that the build writes. A bundler gives web.ts the font as bytes.

declare module '#font' {
  const bytes: Uint8Array;
  export default bytes;
}

declare module '#validator' {
  const validate: import('ajv').ValidateFunction;
  export default validate;
}
