/** A scene's text, the options to render it with, and what the user should know of it. */
export interface Start {
  readonly text: string;
  /** Each follows a space, as in ` --frame 48 --draft`. */
  readonly flags?: string;
  /** Those that the scene names, which are copied beside it. */
  readonly files?: readonly string[];
  readonly notes?: readonly string[];
}
