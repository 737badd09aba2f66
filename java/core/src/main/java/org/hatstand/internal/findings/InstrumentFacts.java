package org.hatstand.internal.findings;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.BitSet;
import java.util.Comparator;
import java.util.List;
import java.util.Optional;
import java.util.function.Function;
import org.hatstand.internal.model.Analysis;
import org.hatstand.internal.model.RowDeleter;
import org.hatstand.internal.rows.Parallel;
import org.hatstand.internal.stability.Sensitivity;
import org.hatstand.internal.stability.Stages;
import org.hatstand.internal.text.Lists;

/** Finds whether the instruments are weak, or become so without one row or group. */
public record InstrumentFacts(List<Fact> facts) {
  /** For a model without instruments. */
  public static final InstrumentFacts NONE = new InstrumentFacts(List.of());

  /** The most leading candidates of one kind of unit that are refitted for each regressor. */
  private static final int MOST_SUSPECTS = 12;

  /** If a candidate leaves a smaller F, more time is spent on refitting every unit. */
  private static final double NEARLY_WEAK = 3 * Stages.WEAK;

  /** What stands for the F of a refit that has none, and of one that is not identified. */
  private static final double UNDEFINED = -1, UNIDENTIFIED = -2;

  /** The unit that leaves the least F. It is {@code exact} if no other can leave less. */
  private record Weakest(long unit, double f, boolean exact) {}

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
    boolean exact = true;
    for (Evidence.Deletions way : ways) {
      Weakest worst =
          weakest(analysis, stages, way, strength.isWeak() ? List.of() : ranges.apply(way.unit()));
      // The groups come first, and a row would most often be their finding again.
      if (worst.f == UNIDENTIFIED) {
        facts.add(new Fact.Unidentified(way.unit(), worst.unit, strength));
        break;
      } else if (worst.f < Stages.WEAK && !strength.isWeak()) {
        Stages rest = Stages.without(analysis, way.unit().members(worst.unit)).orElseThrow();
        facts.add(
            new Fact.WeakenedInstruments(
                way.unit(),
                worst.unit,
                strength,
                rest.strength(),
                stages.andersonRubin(),
                rest.andersonRubin()));
        break;
      }
      least = Math.min(least, worst.f);
      exact &= worst.exact;
    }
    if (facts.isEmpty()) {
      facts.add(
          new Fact.StrongInstruments(
              strength, least, ways.stream().map(Evidence.Deletions::unit).toList(), exact));
    }
    return new InstrumentFacts(facts);
  }

  /** The plain F is known after every deletion. The other figures take refits. */
  private static Weakest weakest(
      Analysis analysis, Stages stages, Evidence.Deletions way, List<Stages.Range> ranges) {
    List<Sensitivity> own =
        way.sensitivities().stream()
            .filter(one -> stages.endogenous().contains(one.column))
            .toList();
    List<Long> suspects = new ArrayList<>(own.stream().map(Sensitivity::lostWithout).toList());
    boolean known =
        ranges.isEmpty()
            || (stages.strength().kind() == Stages.Strength.Kind.PLAIN && ranges.get(0).whole());
    if (known) {
      ranges.stream()
          .map(Stages.Range::line)
          .filter(line -> line.fMin() < Stages.WEAK)
          .forEach(line -> suspects.add(line.deleted()));
    } else {
      ranges.forEach(range -> suspects.addAll(Lists.first(MOST_SUSPECTS, range.suspects())));
      own.forEach(one -> suspects.add(one.result().deleted()));
    }
    Weakest found = among(analysis, way.unit(), suspects, false);
    if (known) {
      return ranges.stream()
          .map(Stages.Range::line)
          .filter(line -> found.f >= Stages.WEAK && line.fMin() >= Stages.WEAK)
          .map(line -> new Weakest(line.deleted(), line.fMin(), line.exhaustive()))
          .findFirst()
          .orElse(found);
    }
    BitSet used = analysis.rows().used();
    long[] all =
        way.unit()
            .groupOfRow()
            .map(of -> used.stream().map(row -> of[row]).distinct())
            .orElseGet(used::stream)
            .asLongStream()
            .toArray();
    double cost = all.length * analysis.refits().cost() * analysis.inference().passes();
    boolean affordable = cost < RowDeleter.BUDGET * (found.f < NEARLY_WEAK ? 2 : 0.1);
    return affordable && found.f >= Stages.WEAK
        ? among(analysis, way.unit(), Arrays.stream(all).boxed().toList(), true)
        : found;
  }

  private static Weakest among(Analysis analysis, Unit unit, List<Long> candidates, boolean all) {
    long[] units =
        candidates.stream().mapToLong(Long::longValue).filter(one -> one >= 0).distinct().toArray();
    Weakest[] found = new Weakest[units.length];
    // A large refit uses the threads itself.
    Parallel.forEach(
        units.length,
        analysis.refits().cost() < 2e7 ? analysis.rows().threads() : 1,
        k -> {
          double f =
              Stages.without(analysis, unit.members(units[k]))
                  .map(rest -> rest.strength().f())
                  .orElse(UNIDENTIFIED);
          found[k] = new Weakest(units[k], Double.isNaN(f) ? UNDEFINED : f, all);
        });
    return Arrays.stream(found)
        .min(Comparator.comparingDouble(Weakest::f))
        .orElse(new Weakest(-1, Double.POSITIVE_INFINITY, all));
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
