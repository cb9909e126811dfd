// Files that the build writes.

declare module '#gpu-js' {
  const library: unknown;
  export default library;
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
