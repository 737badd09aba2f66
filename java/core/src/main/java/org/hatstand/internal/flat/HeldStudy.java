package org.hatstand.internal.flat;

import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Function;
import org.hatstand.internal.query.Studies;
import org.hatstand.internal.query.Study;
import org.hatstand.internal.request.Request;
import org.hatstand.rows.RowLabels;

/** A study that outlives its request. Its words hold labels, so it notes those that it was told. */
final class HeldStudy {
  private final Map<String, Map<Long, String>> told = new HashMap<>();
  private Function<String, RowLabels> caller;
  private Study study;
  private Request.Reading reading;

  /** Returns labels that come from whoever is asking at the time. */
  RowLabels labels(String kind) {
    return rows -> {
      List<String> labels = caller.apply(kind).of(rows);
      // Groups belong to one request, and no result on them is kept.
      for (int i = 0; i < rows.length && !kind.equals("groups"); i++) {
        told.computeIfAbsent(kind, key -> new HashMap<>()).put(rows[i], labels.get(i));
      }
      return labels;
    };
  }

  /**
   * Returns the study of an earlier request if this one describes the same, and otherwise a new
   * one.
   */
  Study of(Request request, Function<String, RowLabels> labels) {
    caller = labels;
    if (study == null
        || !request.repeats(reading)
        || !told.keySet().stream().allMatch(this::sameLabels)) {
      told.clear();
      study = null;
      Study fresh = Studies.from(request);
      reading = request.reading();
      study = fresh;
    }
    return study;
  }

  /** Lets go of what only the last request needed. */
  void tidy() {
    if (study != null) {
      study.forgetPassing();
    }
  }

  private boolean sameLabels(String kind) {
    Map<Long, String> earlier = told.get(kind);
    long[] rows = earlier.keySet().stream().mapToLong(Long::longValue).toArray();
    return caller.apply(kind).of(rows).equals(Arrays.stream(rows).mapToObj(earlier::get).toList());
  }
}
