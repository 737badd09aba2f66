package org.hatstand.internal.covariance;

import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import java.util.function.UnaryOperator;
import org.hatstand.internal.covariance.Convention.ClusterFactor;
import org.hatstand.internal.covariance.Convention.Counted;
import org.hatstand.internal.covariance.Convention.RowFactor;
import org.hatstand.internal.model.Classical;
import org.hatstand.internal.model.Covariance;
import org.hatstand.internal.request.Request;
import org.hatstand.internal.rows.ArrayRows;
import org.hatstand.internal.rows.Grouping;
import org.hatstand.rows.InputException;

/** The covariances that a user can name. */
public final class Covariances {
  /** Their names. */
  public static final List<String> NAMES =
      List.of("classical", "HC0", "HC1", "HC2", "HC3", "CR0", "CR1", "CR3");

  private Covariances() {}

  /** Takes what {@link #named} does, and reads the convention of the user's own fit. */
  public static Covariance from(Request request, String name, List<Grouping> clusters) {
    Covariance chosen =
        named(name, clusters, usual -> usual.changedBy(request), Frequencies.from(request));
    return request.isTrue("observed_information") ? new Observed(chosen) : chosen;
  }

  /** Takes a name, or null for CR1 if there are clusters and the classical errors if not. */
  public static Covariance named(String name, List<Grouping> clusters) {
    return named(name, clusters, usual -> usual, Frequencies.NONE);
  }

  private static Covariance named(
      String given,
      List<Grouping> clusters,
      UnaryOperator<Convention> own,
      Frequencies frequencies) {
    String name = given == null ? clusters.isEmpty() ? "classical" : "CR1" : checked(given);
    if (name.startsWith("CR") == clusters.isEmpty()) {
      throw new InputException(
          clusters.isEmpty()
              ? name + " needs clusters: say which with cluster."
              : name
                  + " errors take no clusters. Leave the clusters out, or choose CR0, CR1 or CR3.");
    }
    if (clusters.size() > (name.equals("CR3") ? 1 : 2)) {
      throw new InputException(
          name.equals("CR3")
              ? "CR3 is not offered for two-way clusters. Choose CR1, or cluster one way."
              : "Clusters in more than two ways are not offered.");
    }
    List<Grouping> ways = new ArrayList<>(clusters);
    if (clusters.size() == 2) {
      ArrayRows.checkLength(
          clusters.get(1).name(), clusters.get(1).codes().length, clusters.get(0).codes().length);
      ways.add(clusters.get(0).cross(clusters.get(1)));
    }
    Convention usual =
        switch (name) {
          case "classical", "HC1" ->
              new Convention(
                  RowFactor.N, ClusterFactor.NONE, Counted.ALL, 0, false, Convention.Test.MODEL);
          case "CR0" ->
              new Convention(
                  RowFactor.NONE,
                  ClusterFactor.NONE,
                  Counted.ALL,
                  0,
                  false,
                  Convention.Test.CLUSTERS);
          case "CR1" ->
              new Convention(
                  RowFactor.N_LESS_ONE,
                  ClusterFactor.SMALLEST,
                  Counted.NOT_NESTED,
                  0,
                  true,
                  Convention.Test.CLUSTERS);
          default ->
              new Convention(
                  RowFactor.NONE, ClusterFactor.NONE, Counted.ALL, 0, false, Convention.Test.MODEL);
        };

    Convention convention = own.apply(usual);
    return switch (name) {
      case "classical" ->
          convention.equals(usual) ? Classical.COVARIANCE : new Rescaled(convention);
      case "CR3" ->
          new Jackknife(
              clusters.get(0),
              convention.equals(usual) ? Optional.empty() : Optional.of(convention));
      case "HC2" -> new Sandwich(name, 1, ways, convention, frequencies);
      case "HC3" -> new Sandwich(name, 2, ways, convention, frequencies);
      default -> new Sandwich(name, 0, List.copyOf(ways), convention, frequencies);
    };
  }

  /** Returns a name in its usual case, or refuses it. */
  public static String checked(String name) {
    String usual = name.equalsIgnoreCase("classical") ? "classical" : name.toUpperCase(Locale.ROOT);
    if (!NAMES.contains(usual)) {
      throw new InputException(
          "The covariance '"
              + name
              + "' is not offered. Choose from: "
              + String.join(", ", NAMES)
              + ".");
    }
    return usual;
  }
}
