package org.hatstand.internal.stability;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import org.hatstand.internal.hypothesis.Hypothesis;
import org.hatstand.internal.model.Analysis;
import org.hatstand.internal.model.Followed;
import org.hatstand.internal.model.Refitter;
import org.hatstand.internal.model.RowDeleter;
import org.hatstand.internal.text.Lists;

/**
 * The hypotheses about one model, as a deleter follows them.
 *
 * @param all one for each of {@code followed}'s coefficients and joint tests, in its order
 */
record Tracked(Analysis analysis, Followed followed, List<Sensitivity> all) {
  /** A joint test brings its coefficients along, which also serve to rank the deletions. */
  static Tracked of(Analysis analysis, List<Sensitivity> wanted, Criticals criticals) {
    List<Sensitivity> single =
        new ArrayList<>(wanted.stream().filter(one -> !one.isJoint()).toList());
    List<Sensitivity> joint = wanted.stream().filter(Sensitivity::isJoint).toList();
    List<Integer> columns = new ArrayList<>(single.stream().map(one -> one.column).toList());
    List<int[]> blocks = new ArrayList<>();
    for (Sensitivity test : joint) {
      for (int column : test.hypothesis.columns) {
        if (!columns.contains(column)) {
          columns.add(column);
          single.add(Sensitivity.of(Hypothesis.of(analysis, column), criticals));
        }
      }
      blocks.add(Arrays.stream(test.hypothesis.columns).map(columns::indexOf).toArray());
    }
    Followed followed = new Followed(columns.stream().mapToInt(j -> j).toArray(), blocks);
    return new Tracked(analysis, followed, Lists.concat(single, joint));
  }

  List<Sensitivity> coefficients() {
    return all.subList(0, followed.columns().length);
  }

  List<Sensitivity> jointTests() {
    return all.subList(followed.columns().length, all.size());
  }

  /** Tells whether every test would hold even if a deletion moved t ten times as far as any has. */
  boolean holdsEasily() {
    return all.stream().allMatch(one -> one.holdsBy(10));
  }

  Refitter refitter() {
    return new Refitter(analysis, followed);
  }

  void offer(RowDeleter.Deletion outcome) {
    for (int k = 0; k < all.size(); k++) {
      all.get(k).offer(outcome, k);
    }
  }
}
