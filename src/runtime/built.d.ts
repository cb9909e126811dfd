// Files that the build writes. A bundler gives web.ts the fonts as bytes.

declare module '#font' {
  const bytes: Uint8Array;
  export default bytes;
}

declare module '#math-font' {
  const bytes: Uint8Array;
  export default bytes;
}

declare module '#album-validators' {
  const validators: unknown;
  export default validators;
}

declare module '#argument-validators' {
  const validators: Record<string, import('ajv').ValidateFunction>;
  export default validators;
}

declare module '#validator' {
  const validate: import('ajv').ValidateFunction;
  export default validate;
}
