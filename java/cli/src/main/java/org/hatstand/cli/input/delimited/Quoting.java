package org.hatstand.cli.input.delimited;

/** Follows text to tell whether it is inside quotes. A quote opens only at the start of a cell. */
final class Quoting {
  private final char separator;
  private boolean open;
  private boolean mayOpen = true;

  Quoting(char separator) {
    this.separator = separator;
  }

  void accept(char c) {
    if (c == '"' && (open || mayOpen)) {
      open = !open;
      mayOpen = true; // A doubled quote closes and opens again.
    } else if (!open) {
      boolean blank = c == ' ' || c == '\t';
      mayOpen =
          c == separator || c == '\n' || c == '\r' || (blank && (mayOpen || separator == ' '));
    }
  }

  boolean isOpen() {
    return open;
  }
}
