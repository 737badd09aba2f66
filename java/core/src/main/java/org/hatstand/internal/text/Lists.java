package org.hatstand.internal.text;

import java.util.List;
import java.util.stream.Stream;

/** Joins and shortens the lists that are shown. */
public final class Lists {
  private Lists() {}

  /** Returns one list followed by another. */
  public static <T> List<T> concat(List<? extends T> first, List<? extends T> second) {
    return Stream.<T>concat(first.stream(), second.stream()).toList();
  }

  /** Returns the first items, or all if there are fewer. */
  public static <T> List<T> first(int count, List<T> items) {
    return items.subList(0, Math.min(count, items.size()));
  }
}
