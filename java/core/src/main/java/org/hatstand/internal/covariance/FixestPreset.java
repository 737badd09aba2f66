package org.hatstand.internal.covariance;

import java.util.BitSet;
import java.util.List;
import java.util.stream.IntStream;
import org.hatstand.internal.covariance.Convention.ClusterFactor;
import org.hatstand.internal.covariance.Convention.Counted;
import org.hatstand.internal.covariance.Convention.RowFactor;
import org.hatstand.internal.covariance.Convention.Test;
import org.hatstand.internal.request.Request;
import org.hatstand.internal.rows.ArrayRows;
import org.hatstand.internal.rows.Grouping;
import org.hatstand.internal.text.Choices;
import org.hatstand.internal.text.Lists;

/** Standard errors as R's fixest computes them, under the options of its ssc(). */
final class FixestPreset {
  private FixestPreset() {}

  /** How K is counted, and what is added to that. */
  private record Count(Counted counted, long extra) {}

  static Preset of(String kind, Request request, List<Grouping> clusters, List<Grouping> effects) {
    String name =
        switch (kind) {
          case "IID" -> "classical";
          case "Heteroskedasticity-robust" -> "HC1";
          case "HC2", "HC3" -> kind;
          case "Clustered" -> "CR1";
          default -> throw Preset.lacking(kind);
        };
    boolean adjusts = request.isTrue("program_K_adj"), clustered = !clusters.isEmpty();
    RowFactor rows =
        switch (name) {
          case "classical" -> adjusts ? RowFactor.N : RowFactor.BESSEL;
          case "HC1" -> adjusts ? RowFactor.N : RowFactor.NONE;
          case "CR1" -> adjusts ? RowFactor.N_LESS_ONE : RowFactor.NONE;
          default -> RowFactor.NONE;
        };
    ClusterFactor byWay =
        request.text("program_G_df").equals("min") ? ClusterFactor.SMALLEST : ClusterFactor.EACH;
    String tested = request.text("program_t_df");
    Test byRows = tested.equals("Inf") ? Test.NORMAL : Test.RESIDUAL;
    Count count = count(request, clusters, effects);
    Convention convention =
        new Convention(
            rows,
            request.isTrue("program_G_adj") && clustered ? byWay : ClusterFactor.NONE,
            count.counted,
            count.extra,
            request.isTrue("program_drop_singletons"),
            clustered && tested.equals("min") ? Test.CLUSTERS : byRows);
    boolean usual =
        kind.equals("IID") && adjusts && count.counted == Counted.ALL && byRows != Test.NORMAL;
    return usual ? Preset.usual(name) : new Preset(name, convention);
  }

  private static Count count(Request request, List<Grouping> clusters, List<Grouping> effects) {
    List<String> countings = List.of("none", "nonnested", "full");
    int counting = Choices.index("K.fixef", request.text("program_K_fixef"), countings);
    boolean exact = request.isTrue("program_K_exact") && effects.size() > 1;
    long ofEffects = request.whole("program_K", 0) - request.list("name").size();
    // Where every cluster is itself an effect, fixest looks for nested effects by name alone.
    boolean byName = request.isTrue("program_clusters_absorbed");
    Counted notNested = byName ? Counted.LEVELS_NOT_NAMED : Counted.LEVELS_NOT_NESTED;
    if (counting == 0 && !effects.isEmpty()) {
      return new Count(Counted.SLOPES, 0);
    } else if (counting != 1 || clusters.isEmpty()) {
      return new Count(exact || effects.size() < 2 ? Counted.ALL : Counted.LEVELS, 0);
    } else if (!exact) {
      return new Count(notNested, 0);
    }
    // With K.exact, fixest takes off the reference levels twice, and keeps a single nested factor.
    List<Grouping> nested = byName ? Counter.named(effects, clusters) : nested(effects, clusters);
    long others =
        effects.stream()
            .filter(one -> !nested.contains(one))
            .mapToLong(one -> one.levels() - 1)
            .sum();
    return nested.size() < 2
        ? new Count(Counted.ALL, 1L - effects.size())
        : new Count(notNested, ofEffects - 1 - others);
  }

  private static List<Grouping> nested(List<Grouping> effects, List<Grouping> clusters) {
    int count = effects.get(0).codes().length;
    BitSet complete = new BitSet();
    complete.set(0, count);
    for (Grouping factor : Lists.concat(effects, clusters)) {
      ArrayRows.checkLength(factor.name(), factor.codes().length, count);
      IntStream.range(0, count).filter(row -> factor.codes()[row] < 0).forEach(complete::clear);
    }
    return Counter.nested(effects, clusters, complete, new BitSet());
  }
}
