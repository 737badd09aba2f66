package org.hatstand.internal.findings;

import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Optional;
import java.util.function.Function;
import java.util.stream.Stream;
import org.hatstand.internal.model.Analysis;
import org.hatstand.internal.stability.Sensitivity;
import org.hatstand.internal.stability.Stages;

/** Finds whether the instruments are weak, or become so without one row or group. */
public record InstrumentFacts(List<Fact> facts) {
  /** For a model without instruments. */
  public static final InstrumentFacts NONE = new InstrumentFacts(List.of());

  /** The most refits for one kind of unit, where the figure that decides has no formula. */
  private static final int MOST_SUSPECTS = 12;

  /** What a refit without a unit leaves, which is nothing if that is not identified. */
  private record Remains(long unit, Optional<Stages> stages, double f) {}

  /** Takes the model's own deletions, and what each kind does to the first stages. */
  public static InstrumentFacts of(
      Analysis analysis,
      Stages stages,
      List<Evidence.Deletions> ways,
      Function<Unit, List<Stages.Range>> ranges,
      double alpha) {
    Stages.Strength strength = stages.strength();
    List<Fact> facts = new ArrayList<>();
    if (strength.isWeak()) {
      List<Evidence.Deletions> followed =
          ways.stream()
              .map(
                  way ->
                      new Evidence.Deletions(
                          way.unit(),
                          List.of(stages.andersonRubin(way.unit().groupOfRow(), alpha))))
              .toList();
      facts.add(new Fact.WeakInstruments(strength, stages.andersonRubin(), followed));
    }
    double least = Double.POSITIVE_INFINITY;
    boolean exact = strength.kind() == Stages.Strength.Kind.PLAIN, told = false;
    for (Evidence.Deletions way : ways) {
      List<Stages.Range> found = strength.isWeak() ? List.of() : ranges.apply(way.unit());
      exact &= found.stream().allMatch(range -> range.line().exhaustive() && range.whole());
      Optional<Remains> worst =
          suspects(stages, way, found, strength)
              .map(unit -> without(analysis, way.unit(), unit))
              .min(Comparator.comparingDouble(Remains::f));
      least = Math.min(least, worst.map(Remains::f).orElse(least));
      if (strength.kind() == Stages.Strength.Kind.PLAIN && !found.isEmpty()) {
        least = Math.min(least, found.get(0).line().fMin());
      }
      Optional<Fact> fact =
          worst
              .filter(one -> one.f < Stages.WEAK)
              .flatMap(one -> fact(stages, strength, way.unit(), one));
      // The groups come first, and a row would most often be their finding again.
      if (fact.isPresent() && !told) {
        facts.add(fact.get());
        told = true;
      }
    }
    if (facts.isEmpty()) {
      facts.add(
          new Fact.StrongInstruments(
              strength, least, ways.stream().map(Evidence.Deletions::unit).toList(), exact));
    }
    return new InstrumentFacts(facts);
  }

  private static Stream<Long> suspects(
      Stages stages, Evidence.Deletions way, List<Stages.Range> ranges, Stages.Strength strength) {
    List<Sensitivity> own =
        way.sensitivities().stream()
            .filter(one -> stages.endogenous().contains(one.column))
            .toList();
    Stream<Long> lost = own.stream().map(Sensitivity::lostWithout);
    Stream<Long> weakening;
    if (strength.kind() == Stages.Strength.Kind.PLAIN || strength.isWeak()) {
      weakening =
          ranges.stream()
              .flatMap(
                  range ->
                      range.suspects().stream()
                          .limit(
                              !range.whole()
                                  ? MOST_SUSPECTS
                                  : range.line().fMin() < Stages.WEAK ? 1 : 0));
    } else {
      weakening =
          Stream.concat(
              ranges.stream().flatMap(range -> range.suspects().stream()),
              own.stream().map(one -> one.result().deleted()));
    }
    return Stream.concat(lost, weakening)
        .filter(unit -> unit >= 0)
        .distinct()
        .limit((long) MOST_SUSPECTS * stages.endogenous().size());
  }

  private static Remains without(Analysis analysis, Unit unit, long deleted) {
    Optional<Stages> rest = analysis.ifFittedWithout(unit.members(deleted)).flatMap(Stages::of);
    double f = rest.map(stages -> stages.strength().f()).orElse(-2.0);
    return new Remains(deleted, rest, Double.isNaN(f) ? -1 : f);
  }

  private static Optional<Fact> fact(
      Stages stages, Stages.Strength with, Unit unit, Remains worst) {
    if (worst.stages.isEmpty()) {
      return Optional.of(new Fact.Unidentified(unit, worst.unit, with, stages.andersonRubin()));
    }
    return worst
        .stages
        .filter(any -> !with.isWeak())
        .map(
            rest ->
                new Fact.WeakenedInstruments(
                    unit,
                    worst.unit,
                    with,
                    rest.strength(),
                    stages.andersonRubin(),
                    rest.andersonRubin()));
  }

  /** Tells whether the usual tests cannot be relied on, with all rows or after some deletion. */
  public boolean undermineTests() {
    return facts.stream().anyMatch(fact -> !(fact instanceof Fact.StrongInstruments));
  }

  /** Returns the row that the first stage rests on, if one is named. */
  Optional<Long> row() {
    for (Fact fact : facts) {
      if (fact instanceof Fact.WeakenedInstruments one && one.unit().isRow()) {
        return Optional.of(one.deleted());
      } else if (fact instanceof Fact.Unidentified one && one.unit().isRow()) {
        return Optional.of(one.deleted());
      }
    }
    return Optional.empty();
  }
}
