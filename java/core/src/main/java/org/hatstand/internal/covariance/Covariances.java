package org.hatstand.internal.covariance;

import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import org.hatstand.internal.model.Classical;
import org.hatstand.internal.model.Covariance;
import org.hatstand.internal.request.Request;
import org.hatstand.internal.rows.ArrayRows;
import org.hatstand.internal.rows.Grouping;
import org.hatstand.rows.InputException;

/** The covariances that a user can name. */
public final class Covariances {
  public static final List<String> NAMES =
      List.of("classical", "HC0", "HC1", "HC2", "HC3", "CR0", "CR1", "CR3");

  private Covariances() {}

  /** Takes what {@link #named} does. Without a name, the request may give a program's preset. */
  public static Covariance from(
      Request request, String name, List<Grouping> clusters, List<Grouping> effects) {
    Preset preset =
        (name == null ? request.optional("program") : Optional.<String>empty())
            .map(program -> Preset.of(program, request, clusters, effects))
            .orElseGet(() -> usual(name, clusters));
    Convention convention = preset.convention().changedBy(request);
    Frequencies frequencies = Frequencies.from(request, preset.countsRepeats());
    Covariance chosen = of(preset.name(), clusters, convention, frequencies);
    boolean observed = request.flag("observed_information").orElse(preset.observed());
    return observed ? new Observed(chosen) : chosen;
  }

  /** Takes a name, or null for CR1 if there are clusters and the classical errors if not. */
  public static Covariance named(String name, List<Grouping> clusters) {
    Preset usual = usual(name, clusters);
    return of(usual.name(), clusters, usual.convention(), Frequencies.NONE);
  }

  private static Preset usual(String name, List<Grouping> clusters) {
    return Preset.usual(name != null ? checked(name) : clusters.isEmpty() ? "classical" : "CR1");
  }

  private static Covariance of(
      String name, List<Grouping> clusters, Convention convention, Frequencies frequencies) {
    if (name.startsWith("CR") && clusters.isEmpty()) {
      throw new InputException(name + " needs clusters: say which with cluster.");
    }
    if (!name.startsWith("CR") && !clusters.isEmpty()) {
      throw new InputException(
          name + " errors take no clusters. Leave the clusters out, or choose CR0, CR1 or CR3.");
    }
    if (name.equals("CR3") && clusters.size() > 1) {
      throw new InputException(
          "CR3 is not offered for two-way clusters. Choose CR1, or cluster one way.");
    }
    if (clusters.size() > 2) {
      throw new InputException("Clusters in more than two ways are not offered.");
    }
    List<Grouping> ways = new ArrayList<>(clusters);
    if (clusters.size() == 2) {
      ArrayRows.checkLength(
          clusters.get(1).name(), clusters.get(1).codes().length, clusters.get(0).codes().length);
      ways.add(clusters.get(0).cross(clusters.get(1)));
    }
    boolean usual = convention.equals(Convention.usual(name));
    return switch (name) {
      case "classical" -> usual ? Classical.COVARIANCE : new Rescaled(convention);
      case "CR3" ->
          new Jackknife(clusters.get(0), usual ? Optional.empty() : Optional.of(convention));
      case "HC2" -> new Sandwich(name, 1, ways, convention, frequencies);
      case "HC3" -> new Sandwich(name, 2, ways, convention, frequencies);
      default -> new Sandwich(name, 0, List.copyOf(ways), convention, frequencies);
    };
  }

  /** Returns a name in its usual case, or refuses it. */
  public static String checked(String name) {
    String usual = name.equalsIgnoreCase("classical") ? "classical" : name.toUpperCase(Locale.ROOT);
    if (!NAMES.contains(usual)) {
      String choices = String.join(", ", NAMES);
      throw new InputException(
          "The covariance '%s' is not offered. Choose from: %s.".formatted(name, choices));
    }
    return usual;
  }
}
