package org.hatstand.cli.input;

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

  /** Returns the line, from 1, of a quote that is never closed, or 0. */
  static long unclosed(String text, char separator) {
    if (text.indexOf('"') < 0) {
      return 0;
    }
    Quoting quoting = new Quoting(separator);
    int opened = 0;
    for (int at = 0; at < text.length(); at++) {
      opened = quoting.open ? opened : at;
      quoting.accept(text.charAt(at));
    }
    return quoting.open ? text.substring(0, opened + 1).lines().count() : 0;
  }
}
