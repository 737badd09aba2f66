package org.hatstand.generated;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.TreeMap;
import java.util.stream.Stream;
import org.hatstand.generated.reference.Case;
import org.hatstand.internal.kernel.Kernels;
import org.hatstand.internal.solver.SolverMethod;

/**
 * Puts every query to seeded models, and has the reference judge it. {@code bin/generate} runs it.
 */
public final class GeneratedModels {
  /** A run of this many models must have reached everything. */
  private static final int ENOUGH = 400;

  private static final int MOST_SHRUNK = 3;

  private GeneratedModels() {}

  /**
   * Takes the number of models, the first one's seed, and "instruments" if all are to have them.
   */
  public static void main(String[] args) {
    int models = Integer.parseInt(args[0]), failures = 0;
    long first = Long.parseLong(args[1]);
    boolean instrumented = List.of(args).contains("instruments");
    Map<String, Integer> counts = new TreeMap<>();
    for (long seed = first; seed < first + models; seed++) {
      Generator generator = new Generator(seed, instrumented);
      Trial trial = new Trial(generator.drawn);
      Optional<Trial.Wrong> wrong = Judges.firstFault(trial);
      generator.features.forEach(trial::count);
      trial.counts.forEach((what, count) -> counts.merge(what, count, Integer::sum));
      if (wrong.isPresent()) {
        System.out.println("Seed " + seed + " fails. " + wrong.get().getMessage());
        if (failures++ < MOST_SHRUNK) {
          showShrunken(generator.drawn, wrong.get().what);
        }
      }
    }
    List<String> missed =
        models < ENOUGH
            ? List.of()
            : required(instrumented).filter(what -> !counts.containsKey(what)).toList();
    System.out.println("Reached: " + counts);
    System.out.printf(
        "%d of %d models from seed %d failed.%s%n",
        failures, models, first, missed.isEmpty() ? "" : " Never reached: " + missed);
    System.exit(failures == 0 && missed.isEmpty() ? 0 : 1);
  }

  private static Stream<String> required(boolean instrumented) {
    List<String> ofInstruments =
        List.of(
            "first stages from every refit",
            "overidentified",
            "several endogenous",
            "weak instruments told");
    if (instrumented) {
      return Stream.of(
              ofInstruments,
              Generator.COVARIANCES,
              List.of(
                  "proofs searched exhaustively",
                  "combinations judged",
                  "joint tests judged",
                  "summaries that say it holds",
                  "weakened instruments told",
                  "lost first stages told"))
          .flatMap(List::stream);
    }
    List<String> solved =
        new ArrayList<>(
            List.of("plain model", "absorbed model", "generalized model", "plain kernel"));
    Kernels.vector().ifPresent(kernel -> solved.add("vector kernel"));
    return Stream.of(
            solved.stream()
                .flatMap(
                    what ->
                        Arrays.stream(SolverMethod.values())
                            .map(method -> method + " with " + what)),
            Generator.COVARIANCES.stream(),
            ofInstruments.stream(),
            Generator.FAMILIES.stream().map(family -> family.get(0)),
            Stream.of(
                "ranges from every refit",
                "sets refitted",
                "combinations judged",
                "joint tests judged",
                "proofs searched exhaustively",
                "sentences refitted",
                "summaries that say it holds"))
        .flatMap(some -> some);
  }

  private static void showShrunken(Case failing, String what) {
    Case small =
        Shrinker.shrink(
            failing,
            one ->
                Judges.firstFault(new Trial(one))
                    .filter(wrong -> wrong.what.equals(what))
                    .isPresent());
    System.out.println(
        "Shrunken: " + Judges.firstFault(new Trial(small)).orElseThrow().getMessage());
    System.out.println(small + "\n");
  }
}
