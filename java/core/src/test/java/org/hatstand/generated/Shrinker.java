package org.hatstand.generated;

import java.util.ArrayList;
import java.util.List;
import java.util.function.Predicate;
import org.hatstand.generated.reference.Case;

/** Takes columns, settings and rows from a failing case for as long as it fails alike. */
final class Shrinker {
  private static final int MOST_TRIES = 400;
  private static final List<String> NEEDED = List.of("y", "group", "marked", "failures");

  private final Predicate<Case> fails;
  private Case smallest;
  private int tries;

  private Shrinker(Case failing, Predicate<Case> fails) {
    smallest = failing;
    this.fails = fails;
  }

  static Case shrink(Case failing, Predicate<Case> fails) {
    Shrinker shrinker = new Shrinker(failing, fails);
    for (Case before = null; !shrinker.smallest.equals(before); ) {
      before = shrinker.smallest;
      shrinker.dropColumns();
      shrinker.dropRows();
    }
    return shrinker.smallest;
  }

  private void dropColumns() {
    List<String> names = new ArrayList<>(smallest.table().keySet());
    names.removeAll(NEEDED);
    if (smallest.settings().containsKey("vcov")) {
      names.add(0, "vcov");
    }
    names.forEach(name -> attempt(smallest.lacking(name)));
  }

  private void dropRows() {
    for (int size = smallest.rows() / 2; size > 0; size /= 2) {
      for (int from = 0; from < smallest.rows(); ) {
        int first = from, end = from + size;
        from = attempt(smallest.keeping(i -> i < first || i >= end)) ? first : end;
      }
    }
  }

  private boolean attempt(Case smaller) {
    boolean taken =
        tries++ < MOST_TRIES
            && smaller.rows() > 1
            && !smaller.predictors().isEmpty()
            && fails.test(smaller);
    smallest = taken ? smaller : smallest;
    return taken;
  }
}
