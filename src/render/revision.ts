/**
 * Names the arithmetic that draws the pictures. Raise it with any release that draws an unchanged
 * scene in other bytes: `render diff` then forgives frames approved before it their rounding.
 */
export const RENDERER_REVISION = 5;
